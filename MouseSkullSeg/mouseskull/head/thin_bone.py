"""Keep the Skull segment and the bone fractions one thing. Arrays are upright.

Users see and edit the segment, while plans go by the fractions. So every fraction lies in the segment or
beside it, and bone that is too thin to fill half a voxel is given its place in the segment all the same.
"""

import numpy as np
from scipy import ndimage as ndi

from ..core.arrays import Image, Mask, Spacing
from ..core.frame import THICK_SLICE_RATIO, thick_axis
from ..core.morphology import bounding_box, dilate

EDGE_MM = 0.12
"""Bone's soft edge is this wide, or one voxel."""
THINNEST_MM, NEAR_BRAIN_MM = 0.04, 0.45
SHEET_MM, SHEET_FLANK = 0.25, 0.6
STRAY_REACH_MM = 1.0


def skull_segment(bone: Image, brain: Mask, spacing: Spacing) -> Mask:
    """The voxels that are half bone or more, and the middle of each thinner sheet around the brain."""
    skull = bone >= 0.5
    if not bone.any():
        return skull
    box = bounding_box(bone > 0, NEAR_BRAIN_MM, spacing)
    bone, brain, axes = bone[box], brain[box], _crossing_axes(spacing)
    outside = np.where(brain, 0, bone)
    near_brain = dilate(brain, _footprint(spacing, NEAR_BRAIN_MM))
    across = np.argmax([-ndi.correlate1d(outside, [1, -2, 1], axis, mode="nearest") for axis in axes], axis=0)
    for number, axis in enumerate(axes):
        crossed_mm = ndi.correlate1d(bone, [spacing[axis]] * 3, axis, mode="nearest")
        skull[box] |= (
            near_brain
            & (across == number)
            & _crest(outside, axis)
            & _is_sheet(outside, axis, spacing)
            & (crossed_mm >= THINNEST_MM)
        )
    return skull


def could_be_unedited(skull: Mask, bone: Image, brain: Mask, spacing: Spacing) -> Mask:
    """Those voxels of a Skull segment that the fractions account for. The others must have been painted."""
    outside, solid = np.where(brain, 0, bone), bone >= 0.5
    crests = np.any([_crest(outside, axis) for axis in _crossing_axes(spacing)], axis=0)
    return np.asarray(skull & (bone > 0) & (solid | crests | ~beside(solid, spacing)))


def beside(skull: Mask, spacing: Spacing) -> Mask:
    """The segment with its soft edge."""
    return dilate(skull, _footprint(spacing, EDGE_MM))


def lost_with(erased: Image, skull: Mask, spacing: Spacing) -> Image:
    """The share of each voxel's bone that goes when these shares of the segment's voxels are erased."""
    lost = np.zeros(erased.shape, np.float32)
    if not erased.any():
        return lost
    box = bounding_box(erased > 0, STRAY_REACH_MM + 2 * EDGE_MM, spacing)
    erased, kept = erased[box], skull[box] & (erased[box] == 0)
    to_erased, nearest = ndi.distance_transform_edt(erased == 0, spacing, return_indices=True)
    to_kept = ndi.distance_transform_edt(~kept, spacing) if kept.any() else np.inf
    # Stored results can hold thin bone that no segment shows; where the user has cleared the place, it goes too.
    stray = ~beside(kept, spacing) & (to_erased <= max(STRAY_REACH_MM, spacing[1]))
    lost[box] = np.where((to_erased <= to_kept) | stray, erased[tuple(nearest)], 0)
    return lost


def _crossing_axes(spacing: Spacing) -> list[int]:
    """A sheet is followed within thick slices, and not from one to the next unless they lie along the roof."""
    stacked = thick_axis(spacing)
    thick = spacing[stacked] > THICK_SLICE_RATIO * min(spacing)
    return [axis for axis in range(3) if axis != stacked or axis == 1 or not thick]


def _footprint(spacing: Spacing, reach_mm: float) -> Mask:
    axes = _crossing_axes(spacing)
    reaches = [max(1, round(reach_mm / step)) if axis in axes else 0 for axis, step in enumerate(spacing)]
    return np.ones([2 * reach + 1 for reach in reaches], bool)


def _is_sheet(values: Image, axis: int, spacing: Spacing) -> Mask:
    """A thin wall falls away to both sides. A ripple in a faint cloud, or on the flank of thick bone, does not."""
    reach = max(1, round(SHEET_MM / spacing[axis]))
    ends = np.zeros(2 * reach + 1, bool)
    ends[[0, -1]] = True
    highest = ndi.maximum_filter1d(values, len(ends), axis, mode="nearest")
    shape = [len(ends) if each == axis else 1 for each in range(3)]
    flanks = ndi.maximum_filter(values, footprint=ends.reshape(shape), mode="nearest")
    return np.asarray((values >= highest) & (flanks < SHEET_FLANK * values))


def _crest(values: Image, axis: int) -> Mask:
    before, after = (ndi.correlate1d(values, weights, axis, mode="nearest") for weights in ([1, 0, 0], [0, 0, 1]))
    return np.asarray((values >= np.maximum(before, after)) & (values > np.minimum(before, after)))
