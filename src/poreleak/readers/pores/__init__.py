"""From a file of measured positions to pores on a wall. No row is ever dropped in silence.

formats, programs, headings ─▶ table ─▶ positions ─▶ sphere_fit ─▶ placing
"""
