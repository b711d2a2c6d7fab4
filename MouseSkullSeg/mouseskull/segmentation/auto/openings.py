"""Real holes in the roof. Maps are over [rostral, right].

Whatever fills an opening, it lacks what bone always has: a layer with next to no signal.
"""

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Image, Mask
from ...head.roof import Roof, large_patches, smooth_within

FLATTEST_COSINE, SMALLEST_MM2 = 0.6, 0.8
SURE, POSSIBLE = 0.6, 0.35
# Signals are shares of the brain's beneath.
BRIGHTER_THAN_BONE, SHALLOWEST_DIP = 0.1, 0.12
THINNER_THAN_ROOF = 0.6


def believed_openings(belief: Image, roof: Roof) -> Mask:
    """From the network, which was shown openings filled with fluid, muscle and brain, and bone drilled thin."""
    smooth = smooth_within(belief, roof.over_brain, 0.15, roof.spacing)
    possible = (smooth > POSSIBLE) & roof.over_brain & (roof.cosine > FLATTEST_COSINE)
    return np.asarray(
        ndi.binary_propagation(large_patches(possible & (smooth > SURE), roof, SMALLEST_MM2), mask=possible)
    )


def openings_by_signal(image: Image, bone: Image, roof: Roof) -> Mask:
    """For model files of format 1: where the supposed bone is thinner and brighter than the roof's, with no dip."""

    def smooth(values: Image) -> Image:
        return smooth_within(values, roof.over_brain, 0.2, roof.spacing)

    beneath = np.maximum(smooth(roof.profile(image, roof.top, -0.7, -0.3).mean(0)), 1e-6)
    above = smooth(roof.profile(image, roof.top, 0, 0.3)) / beneath
    darkest = np.minimum.accumulate(above)
    dip, thickness = (above - darkest).max(0), smooth(roof.thickness(bone))
    bright = darkest[-1] > np.median(darkest[-1][roof.window]) + BRIGHTER_THAN_BONE
    flat = bright & (dip < SHALLOWEST_DIP) & roof.over_brain & (roof.cosine > 0.8)
    core = large_patches(flat & (thickness < THINNER_THAN_ROOF * np.median(thickness[roof.window])), roof, 1.5)
    # The line of bone thickens towards the rim, so the opening reaches as far as its signal does.
    return np.asarray(ndi.binary_propagation(core, mask=flat | core))
