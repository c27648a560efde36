# Calcium leaves a patch of the endoplasmic reticulum, and the rest of the network refills it.
# With few channels the rate follows their number. With many it levels off, at what the network
# can bring to the patch.
results: results/reticulum
particles: 2000
network: synthetic_reticulum.net
network_scale: 1um
radius: 50nm
diffusivity: 100um^2/s
pore_radius: 0.5nm
channel_length: 4nm
pores_in: within 2.5um of 9,3,0
grid:
  density: [1/um^2, 3/um^2, 10/um^2, 30/um^2, 100/um^2, 300/um^2, 1000/um^2]
