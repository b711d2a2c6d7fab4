"""Choose among the pieces and the runs that 3D-PCNN gives."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Mask


def central_pieces(brain: Mask) -> Mask:
    """Keep, in each slice, the piece under the mask's centroid (Springer 2021, section 3.4.2.3).

    A centroid that falls between pieces, as between the olfactory bulbs, takes the nearest.
    """
    kept = np.zeros_like(brain)
    for index in np.flatnonzero(brain.any((1, 2))):
        pieces, _ = ndi.label(brain[index], np.ones((3, 3)))
        pixels = np.argwhere(pieces)
        nearest = pixels[np.linalg.norm(pixels - pixels.mean(0), axis=1).argmin()]
        kept[index] = pieces == pieces[tuple(nearest)]
    return kept


def most_typical_slices(runs: Sequence[Mask]) -> Mask:
    """Take each slice from the run whose area there is nearest the mean (Springer 2021, algorithm 1)."""
    areas = np.array([run.sum((1, 2)) for run in runs])
    chosen = np.abs(areas - areas.mean(0)).argmin(0)
    return np.stack([runs[run][index] for index, run in enumerate(chosen)])
