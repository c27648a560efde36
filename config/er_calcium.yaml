# The paper's example: calcium leaves a tubule of the endoplasmic reticulum.
# A piece 250 nm long at 0.5 mM holds 591 ions, so the flux is 591 times kappa_per_s.
particles: 100000
results: results/er_calcium
radius: 50nm
diffusivity: 100um^2/s
grid:
  - geometry: cylinder # 32 thin pores: 1% of the fastest rate
    rho: 0.032%
    pore_radius: 0.5nm
  - geometry: cylinder # 186 channels through the membrane: a million ions a second
    rho: 0.186%
    pore_radius: 0.5nm
    channel_length: 4nm
