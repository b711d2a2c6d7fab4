"""Can a scan's tissue classes be trusted? This is asked when they are found, and again when they are used."""

import numpy as np
from scipy import ndimage as ndi

from ..core.arrays import Image, Labels, Mask, Spacing
from ..core.frame import SliceView
from ..core.morphology import bounding_box, dilate, disc, erode
from ..core.shading import shading
from ..core.signal import usable_signal
from ..head.result import Result

# Shares of the brain's own signal. In T2 scans, fluid has 1.5 or more, and living muscle 0.4 or less.
FAINTEST_T2_FLUID, BRIGHTEST_T2_MUSCLE = 1.4, 0.6
WIDEST_PIXEL_MM, UNCLASSIFIED_SHARE = 0.15, 0.05
NOT_T2 = "The scan does not look T2-weighted, and the classes assume bright fluid; do not rely on them."


def scan_warnings(result: Result) -> list[str]:
    frame, view = result.frame, SliceView(result.frame.spacing)
    warnings = []
    # A result may have come without its image.
    if result.scan.voxels.any() and result.brain.any():
        image, brain = (view(frame.upright(array)) for array in (usable_signal(result.scan)[0], result.brain))
        box = bounding_box(brain, 2.0, view.spacing)
        # Gel or a wet pad may lie above the head, and below it a surface coil sees little.
        flanks = view(_flanks(frame.upright(result.brain)))
        if not _looks_t2(image[box], brain[box], flanks[box], view.spacing):
            warnings.append(NOT_T2)
    if max(view.spacing[1:]) > WIDEST_PIXEL_MM:
        warnings.append("The pixels are wider than most white matter and ventricles, so their volumes are rough.")
    return warnings


def outdated_warnings(classes: Labels, result: Result) -> list[str]:
    apart = np.count_nonzero((classes > 0) != result.brain) / np.count_nonzero(result.brain)
    if apart > UNCLASSIFIED_SHARE:
        return [f"They differ from the brain as it now is by {apart:.0%}; find them again."]
    return []


def _flanks(brain: Mask) -> Mask:
    share_below = np.cumsum(brain.sum((0, 2))) / brain.sum()
    return np.broadcast_to(((share_below > 0.25) & (share_below < 0.65))[:, None], brain.shape)


def _looks_t2(image: Image, brain: Mask, flanks: Mask, spacing: Spacing) -> bool:
    """Either sign alone can mislead: a surface coil darkens any muscle, and a tumour can be bright in any contrast."""
    deep = erode(brain, disc(1.2, spacing))
    if not deep.any():
        return False
    smooth = ndi.gaussian_filter(image, (0, 0.07 / spacing[1], 0.07 / spacing[2]))
    level = smooth / shading(image, erode(brain, disc(0.5, spacing)), spacing)
    fluid = np.percentile(level[deep], 99.5) / np.median(level[deep])
    return bool(fluid > FAINTEST_T2_FLUID and _muscle_level(smooth, brain, flanks, spacing) < BRIGHTEST_T2_MUSCLE)


def _muscle_level(image: Image, brain: Mask, flanks: Mask, spacing: Spacing) -> float:
    """The signal a little outside the skull, over that of the nearest cortex."""
    outside = flanks & dilate(brain, disc(1.6, spacing)) & ~dilate(brain, disc(0.7, spacing))
    if not outside.any():
        return 0.0
    inside = erode(brain, disc(0.3, spacing))
    nearest = ndi.distance_transform_edt(~inside, spacing, return_distances=False, return_indices=True)
    return float(np.median(image[outside] / np.maximum(image[tuple(nearest[:, outside])], 1e-6)))
