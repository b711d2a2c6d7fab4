"""The default method: a network's fractions, with a typical thickness where the scan shows none."""

import numpy as np

from ...core.arrays import Image, Mask, Spacing
from ...core.frame import SliceView
from ...core.morphology import ball, dilate, disc, fill_slices, largest_pieces
from ...core.network import load_model
from ...core.progress import Stages
from ...core.settings import Settings
from ...head.roof import find_roof
from ..found import Found
from .assumed import COARSEST_MM, assume_thickness, unseen_surface
from .fractions import Fractions, predict
from .openings import cut_openings, find_openings

FAINTEST_FRACTION = 0.03
BONE_REACH_MM = 1.1


def find(image: Image, spacing: Spacing, near: Mask, brain: Mask | None, settings: Settings, stages: Stages) -> Found:
    """Find the skull, and the brain unless it is given."""
    view = SliceView(spacing)
    with stages("Finding brain and skull", 0.85) as tick:
        given = None if brain is None else view(brain)
        fractions = predict(load_model(settings.model), view(image), view.spacing, view(near), given, tick)
        tidy_brain, bone = _tidy(fractions, given, view.spacing)
    found = Found(view(tidy_brain), view(bone), np.zeros(image.shape, bool), view(fractions.disagreement))
    found.intermediates = {"network_brain": view(fractions.brain), "network_bone": view(fractions.bone)}
    if found.brain.any():
        with stages("Checking the outer surface", 0.9):
            _check_roof(found, image, spacing, settings.assumed_thickness_mm)
    return found


def _tidy(fractions: Fractions, brain: Mask | None, spacing: Spacing) -> tuple[Mask, Image]:
    bone = fractions.bone
    if brain is None:
        brain = fill_slices(largest_pieces(fractions.brain > 0.5)) & (bone < 0.5)
    else:
        bone = np.where(brain & (bone >= 0.5), 0, bone)
    # The end slices can cut the bone that closes the braincase, and no brain.
    beside = dilate(dilate(brain, disc(BONE_REACH_MM, spacing)), ball(max(0.7, spacing[0]), (spacing[0], 9, 9)))
    return brain, np.where(beside & (bone >= FAINTEST_FRACTION), bone, 0).astype(np.float32)


def _check_roof(found: Found, image: Image, spacing: Spacing, thickness_mm: float) -> None:
    roof = find_roof(found.brain, spacing)
    typical = f"a typical thickness of {thickness_mm:g} mm is assumed"
    if spacing[1] > COARSEST_MM:
        found.bone, _ = assume_thickness(found.bone, roof, roof.over_brain, thickness_mm)
        found.assumed = found.bone > 0
        found.doubts.append(
            f"The voxels are {spacing[1]:.2f} mm tall, too coarse to measure bone, so {typical} for the whole roof;"
            f" scan at {COARSEST_MM} mm or finer to measure it."
        )
        return
    unseen = unseen_surface(image, found.bone, roof)
    openings = find_openings(image, found.bone, roof) & ~unseen
    if (openings & roof.window).any():
        found.bone = cut_openings(found.bone, roof, openings)
        found.doubts.append(
            f"About {openings.sum() * spacing[0] * spacing[2]:.0f} mm² of the roof looks like an opening, and was left"
            " with no bone; draw the bone in if it is there."
        )
    if unseen.any():
        found.bone, found.assumed = assume_thickness(found.bone, roof, unseen, thickness_mm)
        share = unseen.sum() / roof.over_brain.sum()
        found.doubts.append(
            f"The skull's outer surface cannot be seen over {share:.0%} of the brain, where nothing above it"
            " gives signal"
            f" (an implant, or no scalp), so {typical} there; erase any bone that you know is missing."
        )
