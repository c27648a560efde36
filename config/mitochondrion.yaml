# Escape from the matrix of a mitochondrion with cristae. The mesh is synthetic.
particles: 10000
results: results/mitochondrion
grid:
  mesh: synthetic_mitochondrion.ply
  mesh_scale: 1nm
  pore_count: [30, 100, 300]
  pore_radius: 2nm
  diffusivity: 300um^2/s
