particles: 50
seed: 7
grid:
  geometry: sheet
  rho: 0.3
  r_hat: 0.1
  ell_hat: [0, 0.1]
