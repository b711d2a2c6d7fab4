"""Brain extraction by a three-dimensional pulse-coupled neural network (Chou et al. 2011)."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Image, Mask, Spacing, Vector
from ...core.morphology import ball, bounding_box, dilate, erode, fill_slices, largest_pieces
from ...core.progress import Tick, no_tick

MAX_STEPS = 60
"""By then the threshold has fallen below 2% of the brightest voxel."""
PLATEAU_GROWTH = 0.1


def pulses(image: Image, spacing: Spacing) -> Iterator[Mask]:
    """After each step, the voxels that have fired so far. `image` is in 0..1."""
    sigma = min(spacing) / 2 / np.array(spacing)
    feeding, linking, firing = np.zeros((3, *image.shape), np.float32)
    threshold = np.ones_like(feeding)
    fired = np.zeros(image.shape, bool)
    for _ in range(MAX_STEPS):
        neighbours = ndi.gaussian_filter(firing, np.where(sigma > 0.2, sigma, 0), radius=1)
        feeding = 0.0992 * feeding + image + 0.01 * neighbours
        linking = 0.5 * linking + 0.2 * neighbours
        threshold = 0.9330 * threshold + 20 * firing
        now = feeding * (1 + 0.2 * linking) > threshold
        firing = now.astype(np.float32)
        fired = fired | now
        yield fired


def main_body(fired: Mask, spacing: Spacing, radius_mm: float) -> Mask:
    """The largest piece once bridges thinner than the ball are cut, with its holes filled."""
    footprint = ball(radius_mm, spacing)
    core = largest_pieces(erode(fired, footprint))
    if core.any():
        box = bounding_box(core, radius_mm + min(spacing), spacing)
        # A hole that is closed in 3D is closed in its slices too, so this fills both kinds.
        core[box] = fill_slices(dilate(core[box], footprint))
    return core


def plateau_step(volumes: Vector, low_mm3: float, high_mm3: float) -> int:
    """The step midway along the plateau of the volume curve: from its sharpest slowing to its sharpest rise."""
    steps = np.flatnonzero((volumes >= low_mm3) & (volumes <= high_mm3))
    if len(steps) == 0:
        return int(np.abs(volumes - (low_mm3 + high_mm3) / 2).argmin())
    if len(steps) < 3:
        return int(steps[-1])
    bend = np.diff(np.pad(volumes, 1, mode="edge"), 2)[steps]
    # While a shaded brain is still filling, its growth stutters; such a slowing begins no plateau.
    level = np.append(np.diff(volumes), 0)[steps] < PLATEAU_GROWTH * volumes[steps]
    start = int(np.where(level | ~level.any(), bend, np.inf).argmin())
    # The rise is sought after the slowing, so that the two cannot come in the wrong order.
    end = start + int(bend[start:].argmax())
    return int(steps[(start + end) // 2])


def extract_brain(
    image: Image, spacing: Spacing, radius_mm: float, volume_range_mm3: tuple[float, float], tick: Tick = no_tick
) -> Mask:
    """The brain in a bias-corrected image in 0..1."""
    packed, volumes = [], []
    for fired in pulses(image, spacing):
        body = main_body(fired, spacing, radius_mm)
        packed.append(np.packbits(body))
        volumes.append(np.count_nonzero(body) * float(np.prod(spacing)))
        tick(volumes[-1] / volume_range_mm3[1])
        if volumes[-1] > volume_range_mm3[1]:
            break
    chosen = packed[plateau_step(np.array(volumes), *volume_range_mm3)]
    return np.unpackbits(chosen, count=image.size).reshape(image.shape).astype(bool)
