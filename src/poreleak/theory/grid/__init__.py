"""The solver for any shape: trilinear finite elements on a grid that the wall cuts.

With D = 1, the mean time u solves −∇²u = 1, with no flux through the wall and u = 0 at exits.

    the shape on one grid    masks ─▶ samples ─▶ elements ─▶ assembly, locating ─▶ grid ─▶ shape
    the ways out             absorbers, around ─▶ sinks ─▶ drains, pores, smeared ─▶ ways_out
    the equations            iteration ─▶ system ─▶ reduced
    what is seen of them     observed ─▶ escape, or spot ─▶ recovery
    from grid to grid        bounds ─▶ solution ─▶ refining

A new way out is a `Drain`, listed in `ways_out`. A new experiment is an `Observed`, chosen in
`refining`.
"""
