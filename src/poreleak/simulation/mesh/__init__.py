"""The walk inside a mesh.

once a point:    pore_tables
every particle:  population ─▶ walk ─▶ choosing, tracing, pores, mouths
"""
