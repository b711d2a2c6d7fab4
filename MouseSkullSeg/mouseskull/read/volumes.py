"""Choose one volume among a scan's echoes or repeats, and put its slices on an even grid."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Image, Vector
from ..core.errors import InputError
from ..core.scan import check_size


def choose_volume(volumes: NDArray[Any], wanted: int | None, name: str) -> tuple[Image, tuple[str, ...]]:
    """One of (volume, k, j, i), counted from 1. By default the strongest: an early echo, or no diffusion weighting."""
    count = len(volumes)
    if wanted is not None and not 1 <= wanted <= count:
        raise InputError(f"{name} has no volume {wanted}; choose one from 1 to {count}.")
    if np.iscomplexobj(volumes):
        volumes = np.abs(volumes)
    notes: tuple[str, ...] = ()
    if wanted is None and count > 1:
        strengths = np.array([np.nansum(volume, dtype=float) for volume in volumes])
        # Repeats differ only by noise, and then the first is the least surprising.
        wanted = int(np.argmax(strengths >= strengths.max() - 0.02 * abs(strengths.max()))) + 1
        notes = (
            f"Volume {wanted} of {count} was used, as the first with the strongest signal; --volume chooses another.",
        )
    elif count > 1:
        notes = (f"Volume {wanted} of {count} was used, as asked.",)
    chosen = volumes[(wanted or 1) - 1]
    return chosen.astype(np.float64 if chosen.dtype == np.float64 else np.float32), notes


def even_slices(voxels: Image, positions: Vector, name: str) -> tuple[Image, tuple[str, ...]]:
    """Keep each slice at its true place along ascending `positions`, interpolating where the steps are uneven."""
    steps = np.diff(positions)
    if len(steps) < 2 or np.ptp(steps) <= 0.03 * steps.min():
        return voxels, ()
    usual = float(np.sort(steps)[(len(steps) - 1) // 2])
    count = round((positions[-1] - positions[0]) / usual) + 1
    check_size(count * voxels[0].size, name)
    if count > 2 * len(positions):
        raise InputError(f"{name} has only {len(positions)} of about {count} slices; copy the whole series again.")
    grid = np.linspace(positions[0], positions[-1], count)
    place = np.interp(grid, positions, np.arange(len(positions)))
    place = np.where(np.abs(place - np.rint(place)) < 0.02, np.rint(place), place)
    lower = np.minimum(place.astype(int), len(positions) - 2)
    share = (place - lower).astype(np.float32)[:, None, None]
    filled = voxels[lower] * (1 - share) + voxels[lower + 1] * share
    made = ", ".join(str(index) for index in np.flatnonzero(place % 1))
    if np.allclose(steps / usual, np.rint(steps / usual), atol=0.05):
        cause = f"Slices are missing at k = {made}"
    else:
        cause = f"The slices are unevenly spaced ({steps.min():.3g} to {steps.max():.3g} mm), with none at k = {made}"
    return filled, (f"{cause}; they were interpolated from their neighbours, so do not rely on the skull there.",)
