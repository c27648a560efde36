# The current of one calcium channel against voltage, out of a small store.
particles: 10000
results: results/calcium_current
grid:
  geometry: vesicle
  radius: 25nm
  pore_count: 1
  pore_radius: 0.5nm
  channel_length: 4nm
  outside: bath
  charge: 2
  voltage: {from: -20mV, to: 80mV, points: 6}
  diffusivity: 800um^2/s
  concentration: 1mM
