# How clustering slows calcium release from an ER tubule: see figures/layouts.png.
particles: 50000
results: results/clusters
radius: 50nm
diffusivity: 100um^2/s
grid:
  geometry: cylinder
  rho: 0.186% # 186 channels in 250 nm
  pore_radius: 0.5nm
  channel_length: [0nm, 4nm]
  layout: [lattice, random, clustered]
  layout_seed: [1, 2, 3]
  cluster_size: [3, 7, 19, 61]
  cluster_gap: 1nm
