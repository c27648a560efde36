# The figures of Yang and Koslover. The paper does not list its values of r_hat and ell_hat:
# these are ours. To run it as the authors did, add: --config method=hybrid particles=1e4 max_time=3
particles: 100000
seed: 1
results: results/paper
paper_figures: true
grid:
  # Figures 1 and 3
  - geometry: [sheet, cylinder, sphere]
    rho: [0.003, 0.01, 0.03, 0.1, 0.3, 0.5]
    r_hat: [0.01, 0.02, 0.05, 0.1]
  - geometry: [sheet, cylinder, sphere]
    rho: 0.001
    r_hat: [0.01, 0.02, 0.05]
  # Figure 5
  - geometry: cylinder
    rho: [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5]
    r_hat: 0.01
    ell_hat: [0.003, 0.01, 0.03, 0.1]
  # The error of the paper's method. These steps are coarse on purpose, and draw a warning.
  - geometry: cylinder
    rho: 0.05
    r_hat: 0.05
    ell_hat: [0, 0.02]
    method: hybrid
    dt: [1e-4, 3e-5, 1e-5, 3e-6, 1e-6]
    particles: 100000
    max_time: null
