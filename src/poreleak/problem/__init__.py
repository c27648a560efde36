"""What is asked, in units of R and D: a point, its channel, and a run of it."""
