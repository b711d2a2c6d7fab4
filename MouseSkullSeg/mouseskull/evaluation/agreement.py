"""Where a result and a reference agree."""

import numpy as np

from ..core.arrays import Labels
from ..head.result import Result
from .reference import Reference
from .scores import regions

AGREEMENT = (
    ("In both", (40, 200, 70)),
    ("Only in the result", (240, 50, 50)),
    ("Only in the reference", (60, 110, 255)),
)


def agreement(result: Result, reference: Reference) -> dict[str, Labels]:
    """For brain and skull, on the scan's grid, numbered from 1 as in `AGREEMENT`."""
    return {
        name: result.frame.stored(np.array([0, 3, 2, 1], np.uint8)[(2 * found + truth) * where])
        for name, (found, truth, where) in regions(result, reference).items()
        if name != "cap"
    }
