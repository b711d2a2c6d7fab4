"""Level sets with two, three or four phases: Li's, with its joint bias field, and Chan and Vese's without one.

Equations are numbered as in Zijta's thesis, chapters 3 and 4.
"""

import numpy as np

from ..core.arrays import Image, Labels, Mask, Spacing
from ..core.noise import noise_level
from ..core.progress import Tick, no_tick
from ..core.shading import gain_field, local_mean

KERNEL_MM = 2.0
SURFACE_WEIGHT_MM = 0.06
"""The cost of surface against misfit, where misfit is counted in variances of the noise."""
DISTANCE_WEIGHT, TIME_STEP, ITERATIONS, BIAS_EVERY = 0.1, 1.0, 40, 5
SHARPNESS = 200
"""Of the other level set's step. A soft one would let a distant phase's large misfit outweigh the near ones."""
SETTLED = 2e-4
# For each phase, the side of each level set on which it lies; 0 is either side.
SIDES = {2: ((1,), (-1,)), 3: ((1, 1), (1, -1), (-1, 0)), 4: ((1, 1), (1, -1), (-1, -1), (-1, 1))}


def evolve(
    image: Image, mask: Mask, start: Labels, phases: int, spacing: Spacing, bias: Image | None, tick: Tick = no_tick
) -> tuple[Labels, Image]:
    """Refine `start`, which numbers the phases from 0, and give the phases and the bias field.

    Given a first `bias`, this is Li's method. With None the field stays 1, which is Chan and Vese's.
    """
    sides = np.array(SIDES[phases], np.float32)
    levels = np.moveaxis(2 * sides[start], -1, 0).copy()
    inside = mask.astype(np.float32)
    field = np.ones_like(image) if bias is None else bias
    variance = max(noise_level(image / field, mask), 0.02) ** 2
    steps = np.array(spacing, np.float32) / min(spacing)
    labels = start
    for iteration in range(ITERATIONS):
        tick(iteration / ITERATIONS)
        if iteration % BIAS_EVERY == 0:
            if iteration:
                earlier, labels = labels, _memberships(levels, sides).argmax(0)
                if np.mean(earlier[mask] != labels[mask]) < SETTLED:
                    break
            field, misfits = _fit(image, inside, labels, phases, field, spacing, bias is not None)
            misfits /= variance * field**2
        for index, level in enumerate(levels):
            # The derivative of each phase's membership by this level set's Heaviside function.
            slopes = (
                _memberships(SHARPNESS * np.delete(levels, index, 0), np.delete(sides, index, 1))
                * sides[:, index, None, None, None]
            )
            force = np.clip((slopes * misfits).sum(0), -20, 20)
            curvature, laplacian = _curvature(level, steps)
            delta = 1 / (np.pi * (1 + level**2))
            level += TIME_STEP * delta * (SURFACE_WEIGHT_MM / min(spacing) * curvature - force)
            level += TIME_STEP * DISTANCE_WEIGHT * (laplacian - curvature)
    return _memberships(levels, sides).argmax(0), field


def _memberships(levels: Image, sides: Image) -> Image:
    """Products of the smoothed Heaviside function (3.11), as (phase, ...)."""
    shares = np.ones((len(sides), *levels.shape[1:]), np.float32)
    for level, side in zip(levels, sides.T, strict=True):
        above = np.arctan(level) / np.float32(np.pi)
        for phase in np.flatnonzero(side):
            shares[phase] *= 0.5 + side[phase] * above
    return shares


def _fit(
    image: Image, inside: Image, labels: Labels, phases: int, field: Image, spacing: Spacing, with_bias: bool
) -> tuple[Image, Image]:
    """The class means (4.10), then the bias field (4.11), then each phase's misfit (4.9)."""
    coverage = np.maximum(local_mean(inside, spacing, KERNEL_MM), 1e-6)

    def smoothed(values: Image) -> Image:
        return local_mean(values * inside, spacing, KERNEL_MM) / coverage if with_bias else values

    sums = (
        np.bincount(labels.ravel(), (part * inside).ravel(), phases)
        for part in (smoothed(field) * image, smoothed(field**2))
    )
    means = (next(sums) / np.maximum(next(sums), 1e-9)).astype(np.float32)
    if with_bias:
        model = means[labels] * inside
        field = np.where(inside > 0, np.maximum(gain_field(image, model, model**2, spacing, KERNEL_MM), 1e-3), field)
    means = means[:, None, None, None]
    return field, (image**2 - 2 * means * image * smoothed(field) + means**2 * smoothed(field**2)) * inside


def _curvature(level: Image, steps: Image) -> tuple[Image, Image]:
    """The divergence of the unit normal, and the Laplacian, with no flow through the border."""
    slopes = [np.diff(level, axis=axis, append=level.take([-1], axis)) / step for axis, step in enumerate(steps)]
    length = np.sqrt(sum(slope**2 for slope in slopes) + 0.01)

    def divergence(parts: list[Image]) -> Image:
        return np.asarray(
            sum(np.diff(part, axis=axis, prepend=np.float32(0)) / steps[axis] for axis, part in enumerate(parts))
        )

    return divergence([slope / length for slope in slopes]), divergence(slopes)
