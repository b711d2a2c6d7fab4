"""The brain from atlases, by registration, classification and hill descent (Carass et al. 2007). Arrays are upright."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import SimpleITK as sitk
from scipy import ndimage as ndi

from ...core.alignment import align, bend, carry, coarse, linear_transform, upright_volume
from ...core.arrays import Image, Labels, Mask, Spacing
from ...core.frame import SliceView
from ...core.morphology import ball, bounding_box, dilate, disc, erode, fill_slices, largest_pieces
from ...core.noise import noise_level
from ...core.progress import Tick, no_tick
from ...core.signal import usable_signal
from ...head.result import Result
from .fuzzy_classes import CLASSES, fuzzy_classes

COARSE_MM = 0.3
"""The paper's four times down, for pixels of about 0.08 mm."""
AROUND_BRAIN_MM, EROSION_MM = 1.5, 0.16
ALIKE_SHARE, CERTAIN_DEPTH_MM = 0.35, 0.5
STOP_SHARE = 0.00333
GROSS_MM, LARGEST_DIFFERENCE_MM3 = 0.5, 3.0


class Atlas(NamedTuple):
    image: Image
    brain: Mask
    spacing: Spacing

    @classmethod
    def of(cls, result: Result) -> "Atlas":
        upright = result.frame.upright
        return cls(upright(usable_signal(result.scan)[0]), upright(result.brain), result.frame.spacing)


def atlas_brain(
    image: Image, spacing: Spacing, near: Mask, atlases: Sequence[Atlas], tick: Tick = no_tick
) -> tuple[Mask, Mask]:
    """The brain, and the same without the dark rim that the method adds on purpose. `near` is a rough box around it."""
    votes = np.zeros(image.shape, np.uint8)
    for number, atlas in enumerate(atlases):
        tick(number / (len(atlases) + 1))
        votes += carried_mask(image, spacing, near, atlas)
    tick(len(atlases) / (len(atlases) + 1))
    view = SliceView(spacing)
    image, votes = view(image), view(votes)
    brain, core = np.zeros((2, *image.shape), bool)
    if (votes == len(atlases)).any():
        box = bounding_box(votes > 0, AROUND_BRAIN_MM, view.spacing)
        brain[box], core[box] = _from_votes(image[box], votes[box] / len(atlases), len(atlases), view.spacing)
    return view(brain), view(core)


def gross_difference_mm3(first: Mask, second: Mask, spacing: Spacing) -> float:
    """What either mask has well beyond the other's outline. Where they end along the slices is left out."""
    view = SliceView(spacing)
    first, second, margin = view(first), view(second), disc(GROSS_MM, view.spacing)
    apart = (first & ~dilate(second, margin)) | (second & ~dilate(first, margin))
    return float(apart[first.any((1, 2)) & second.any((1, 2))].sum() * np.prod(spacing))


def carried_mask(image: Image, spacing: Spacing, near: Mask, atlas: Atlas) -> Mask:
    subject = upright_volume(image, spacing)
    fixed, region = coarse(subject, dilate(near, ball(0.6, spacing)), COARSE_MM)
    whole = np.zeros_like(atlas.brain)
    whole[bounding_box(atlas.brain, 2 * AROUND_BRAIN_MM, atlas.spacing)] = True
    moving, _ = coarse(upright_volume(atlas.image, atlas.spacing), whole, COARSE_MM)
    start = np.eye(4)
    start[:3, 3] = _middle(atlas.brain) * atlas.spacing - _middle(near) * spacing
    matrix = align(fixed, region, moving, start, rigid=False)
    transform = sitk.CompositeTransform([linear_transform(matrix), bend(fixed, region, moving, matrix)])
    # Evaluating the spline is slow, so it is done on the coarse grid only.
    grid = fixed.itk()
    field = sitk.TransformToDisplacementField(
        transform, sitk.sitkVectorFloat64, grid.GetSize(), grid.GetOrigin(), grid.GetSpacing(), grid.GetDirection()
    )
    carried = carry(
        upright_volume(atlas.brain.astype(np.float32), atlas.spacing), subject, sitk.DisplacementFieldTransform(field)
    )
    inside = carry(fixed._replace(voxels=np.ones_like(fixed.voxels)), subject, sitk.Transform(), smooth=False)
    return np.asarray(carried * inside > 0.5)


def _middle(mask: Mask) -> Image:
    return np.array([(part.start + part.stop - 1) / 2 for part in bounding_box(mask, 0, (1, 1, 1))])


def _from_votes(image: Image, probability: Image, count: int, spacing: Spacing) -> tuple[Mask, Mask]:
    smooth = ndi.gaussian_filter(image, [0.05 / step for step in spacing])
    classes, flat = fuzzy_classes(smooth, probability == 1, spacing)
    main, tissue, dark = _roles(classes, flat, probability, spacing)
    initial = (main & (probability >= max(count - 1, 1) / count)) | (tissue & (probability == 1))
    footprint = disc(EROSION_MM, spacing)
    crest = largest_pieces(erode(erode(initial, footprint), footprint))
    tolerance = noise_level(image * flat / np.maximum(smooth, 1e-6), probability == 1)
    core, rim = descend(crest, flat, tissue, dark, probability > 0, tolerance)
    return modified_closing(core | rim, spacing), modified_closing(core, spacing)


def _roles(classes: Labels, flat: Image, probability: Image, spacing: Spacing) -> tuple[Mask, Mask, Mask]:
    """The paper's Γ3, Γ2 with Γ3, and Γ1. Which class is which depends on the contrast, so the atlases decide."""
    agreed = probability == 1
    main = int(np.bincount(classes[agreed]).argmax())
    means = np.bincount(classes.ravel(), flat.ravel(), CLASSES) / np.maximum(
        np.bincount(classes.ravel(), None, CLASSES), 1
    )
    alike = np.abs(means / means[main] - 1) < ALIKE_SHARE
    # Fluid, lesions and shaded parts are brain too, whatever their class, where the atlases leave no doubt.
    tissue = alike[classes] | ((classes > main) & agreed) | erode(agreed, disc(CERTAIN_DEPTH_MM, spacing))
    return classes == main, tissue, (classes < main) & ~tissue


def descend(crest: Mask, image: Image, tissue: Mask, dark: Mask, possible: Mask, tolerance: float) -> tuple[Mask, Mask]:
    """Grow downhill from the crest. Gives the tissue reached, and the dark voxels just beyond it.

    Rule 1 adds tissue that some atlas allows and that is no brighter, within `tolerance`, than a
    neighbour in the mask. Rule 2 adds any tissue or dark voxel that is strictly darker than such a neighbour.
    """
    neighbours = ndi.generate_binary_structure(3, 2)
    mask, rim = crest.copy(), np.zeros_like(crest)
    while True:
        heights = np.where(mask, image, -np.inf).astype(np.float32)
        # Rule 2 has no atlas to hold it back, so it stays within the slice: one thick slice too many is a gross error.
        downhill = dilate(heights, neighbours[1:2]) > image
        rim |= downhill & dark
        added = ~mask & tissue & ((possible & (dilate(heights, neighbours) >= image - tolerance)) | downhill)
        mask |= added
        if added.sum() <= STOP_SHARE * mask.sum():
            return mask, rim


def modified_closing(mask: Mask, spacing: Spacing) -> Mask:
    """Dilate by a pixel, fill holes, and erode again, to take in the bright spots that descent cannot climb."""
    footprint = disc(1.5 * max(spacing[1:]), spacing)
    return erode(fill_slices(dilate(mask, footprint)), footprint)
