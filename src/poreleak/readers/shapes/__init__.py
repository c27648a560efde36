"""From a surface or a stack to a wall.

surface_files, stack_files ─▶ stacks ─▶ mending ─▶ loading
"""
