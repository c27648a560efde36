# Dyes of several sizes leave a liposome through a toxin's pores.
particles: 5000
results: results/dyes
grid:
  geometry: vesicle
  radius: 50nm
  pore_count: 10
  pore_radius: 1.3nm
  channel_length: 5nm
  outside: bath
  molecule_radius: [0.2nm, 0.35nm, 0.5nm, 0.65nm]
  viscosity: 0.89mPa*s
