"""Contrast, noise and shading. Slices lie along the first axis."""
