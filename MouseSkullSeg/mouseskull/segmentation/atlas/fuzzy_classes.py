"""Fuzzy c-means with a gain field and spatial smoothing (FANTASM, Pham 2001)."""

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Image, Labels, Mask, Spacing
from ...core.shading import gain_field, trend

CLASSES, ITERATIONS = 4, 8
GAIN_RADIUS_MM = 4.0
NEIGHBOUR_WEIGHT = 0.02


def fuzzy_classes(image: Image, likely_brain: Mask, spacing: Spacing) -> tuple[Labels, Image]:
    """Classes numbered from the darkest, and the image divided by the gain. The brain starts the gain off at 1."""
    image = image / trend(image, likely_brain)
    gain = np.ones_like(image)
    means = np.array([0.1, 0.5, 1.0, 1.6], np.float32)[:, None, None, None]
    window = [1, *(3 if step < 0.3 else 1 for step in spacing)]
    disagreement = np.zeros((CLASSES, 1, 1, 1), np.float32)
    for _ in range(ITERATIONS):
        flat = image / gain
        closeness = 1 / ((flat - means) ** 2 + NEIGHBOUR_WEIGHT * disagreement + 1e-6)
        weights = (closeness / closeness.sum(0)) ** 2
        around = ndi.uniform_filter(weights, window)
        disagreement = around.sum(0) - around
        means = (weights * flat).sum((1, 2, 3), keepdims=True) / weights.sum((1, 2, 3), keepdims=True)
        fitted = gain_field(image, (weights * means).sum(0), (weights * means**2).sum(0), spacing, GAIN_RADIUS_MM)
        gain = np.maximum(fitted, 0.02 * fitted.max())
    return weights[np.argsort(means.ravel())].argmax(0), image / gain
