# How fast a dye leaves vesicles of several sizes, through 40 pores or through 4.
particles: 20000
results: results/vesicles
grid:
  geometry: vesicle
  radius: [50nm, 100nm, 200nm, 500nm]
  pore_radius: 1nm
  pore_count: [4, 40]
  diffusivity: 400um^2/s
