"""From a surface or a stack to a wall.

formats/ ─▶ surface_files ─▶ from_surface ─┐
                                           ├─▶ a mended ShapePart ─▶ loading
voxels/ ──▶ stack_files ───▶ from_stack ───┘
"""
