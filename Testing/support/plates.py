"""Flat plates of bone over brain, as results."""

import numpy as np

from mouseskull import Result, Scan
from mouseskull.core.frame import Frame

TOP_MM = 9.0


def flat_plate(thickness_mm, spacing=(0.1, 0.1, 0.5), size_mm=(18, 11, 18)):
    """The plate's top lies at S = TOP_MM less a fraction of a voxel; gives the result and that height."""
    counts = [round(size / step) for size, step in zip(size_mm, spacing, strict=True)]
    affine = np.array([[spacing[0], 0, 0, -9], [0, 0, spacing[2], -9], [0, spacing[1], 0, 0], [0, 0, 0, 1.0]])
    top = TOP_MM - 0.3 * spacing[1]
    centres = np.arange(counts[1]) * spacing[1]
    overlap = np.minimum(centres + spacing[1] / 2, top) - np.maximum(centres - spacing[1] / 2, top - thickness_mm)
    fraction = np.clip(overlap / spacing[1], 0, 1)
    labels = np.where(fraction >= 0.5, 2, centres < top - thickness_mm / 2).astype(np.uint8)
    fraction, labels = (
        np.broadcast_to(line[:, None], counts[::-1]).copy() for line in (fraction.astype(np.float32), labels)
    )
    scan = Scan((labels == 1).astype(np.float32), affine, "plate")
    return Result(scan, Frame.of("+j", "+k", spacing, affine), labels, fraction, np.zeros(labels.shape, bool)), top
