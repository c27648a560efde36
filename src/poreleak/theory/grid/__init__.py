"""The solver for any shape: trilinear finite elements on a grid that the wall cuts.

With D = 1, the mean time u solves −∇²u = 1, with no flux through the wall and u = 0 at exits.

    samples ─▶ elements ─▶ grid ─▶ absorbers, sinks ─▶ system ─▶ reduced ─▶ refining
"""
