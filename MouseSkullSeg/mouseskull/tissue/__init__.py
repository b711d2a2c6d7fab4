"""Fluid, grey and white matter within the brain, after Zijta. Slices lie along the first axis."""
