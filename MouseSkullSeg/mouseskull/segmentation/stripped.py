"""Refuse a scan whose skull was masked away."""

import numpy as np

from ..core.arrays import Image, Mask, Spacing
from ..core.errors import InputError
from ..core.morphology import ball, dilate


def refuse_stripped(name: str, signal: Image, brain: Mask, spacing: Spacing) -> None:
    """Even air gives noise, so one and the same value all around the brain means that a mask was applied."""
    sparse = tuple(slice(None, None, max(1, int(0.2 / step))) for step in spacing)
    coarse = [step * part.step for step, part in zip(spacing, sparse, strict=True)]
    around = signal[sparse][dilate(brain[sparse], ball(1.5, coarse)) & ~dilate(brain[sparse], ball(0.6, coarse))]
    if around.size and np.mean(around == np.median(around)) > 0.9:
        raise InputError(
            f"{name} is already stripped of its skull, with nothing around the brain; give the unmasked scan."
        )
