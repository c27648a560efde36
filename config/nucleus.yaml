# Measured pores. The nucleus is synthetic: its file says how it was made.
particles: 200000
results: results/nucleus
diffusivity: 20um^2/s
grid:
  geometry: sphere
  pores: synthetic_nucleus.csv
  pore_radius: 20nm
