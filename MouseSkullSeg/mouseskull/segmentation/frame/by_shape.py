"""Tell nose from tail by the brain's outline, where the network is sure of a brain but not of the places in it."""

from dataclasses import replace

import numpy as np

from ...head.fit import fit_head
from .locate import Sighting

SURE_BELIEF, CLEAR_DORSAL = 0.94, 0.6
VOLUME_RANGE_MM3, SIZE_RANGE = (150, 650), (0.8, 1.25)
MOST_ASTRAY = 0.2
CENTRES_MM = (-2.5, 0.0, 2.5)
"""Where along the head the middle of a slab may lie."""


def placed_by_shape(sighting: Sighting) -> Sighting | None:
    """None unless the model of the head fits the outline one way or another."""
    plain = sighting.confidence > SURE_BELIEF and np.linalg.norm(sighting.dorsal) > CLEAR_DORSAL
    if not plain or not VOLUME_RANGE_MM3[0] < sighting.volume_mm3 < VOLUME_RANGE_MM3[1]:
        return None
    first, second, third = sighting.cell_mm.tolist()
    centre = np.argwhere(sighting.brain).mean(0) * sighting.cell_mm
    level = np.delete(np.eye(3), np.abs(sighting.dorsal).argmax(), axis=0)
    fits = []
    for rostral in (*level, *-level):
        turn = np.array([rostral, sighting.dorsal])
        starts = (np.column_stack([turn, [along, 0] - turn @ centre]) for along in CENTRES_MM)
        fits += [fit_head(sighting.brain, (first, second, third), start) for start in starts]
    best = min(fits, key=lambda fit: fit.misfit)
    if best.astray > MOST_ASTRAY or best.stretches.min() < SIZE_RANGE[0] or best.stretches.max() > SIZE_RANGE[1]:
        return None
    turn, origin = best.to_head[:2, :3], best.to_head[:2, 3]
    return replace(sighting, rostral=turn[0], dorsal=turn[1], origin=origin - turn @ sighting.first_cell_mm)
