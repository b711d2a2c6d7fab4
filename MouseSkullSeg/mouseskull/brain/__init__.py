"""Ways to find the brain. Slices lie along the first axis."""
