"""How noisy an image is."""

import numpy as np

from .arrays import Image, Mask


def noise_level(image: Image, mask: Mask | None = None) -> float:
    """The standard deviation of the noise within slices (Immerkaer 1996)."""
    curvature = np.diff(np.diff(image, 2, axis=-1), 2, axis=-2)
    if mask is not None and mask[..., 1:-1, 1:-1].any():
        curvature = curvature[mask[..., 1:-1, 1:-1]]
    return float(np.sqrt(np.pi / 2) * np.abs(curvature).mean() / 6)
