# A bleached spine head refills through its neck. The exit stands for the dendrite.
results: results/spines
particles: 4000
diffusivity: 20um^2/s
grid:
  mesh: [synthetic_spine_40nm.ply, synthetic_spine_80nm.ply] # the neck's radius
  mesh_scale: 1nm
  start: z > 0
  exit: [z < -250nm, z < -500nm, z < -1000nm] # the neck's length
