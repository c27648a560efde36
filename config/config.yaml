# The default campaign. README.md, beside this file, explains every key.
particles: 100000
seed: 1
results: results
grid:
  - geometry: [sheet, cylinder, sphere]
    rho: {from: 1e-3, to: 0.3, points: 5, scale: log}
    r_hat: [0.01, 0.03]
  - geometry: cylinder
    rho: {from: 1e-3, to: 0.3, points: 5, scale: log}
    r_hat: 0.01
    ell_hat: [0.01, 0.08]
    particles: 20000
