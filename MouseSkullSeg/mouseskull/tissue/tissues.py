"""Divide a result's brain into fluid, grey and white matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

import numpy as np

from ..core.arrays import Image, Labels, Mask, Spacing
from ..core.errors import InputError
from ..core.frame import SliceView
from ..core.morphology import bounding_box, disc, erode
from ..core.network import load_model
from ..core.progress import Progress, Stages, Tick
from ..core.regrid import nearest_on
from ..core.segments import TISSUE_SEGMENTS
from ..core.settings import TISSUE_METHODS
from ..core.shading import shading
from ..core.signal import usable_signal
from ..head.corrections import Drawn, parts_among
from ..head.result import Result
from .network import FLUID, GREY, WHITE, predict_tissues
from .suitability import scan_warnings

# What the phases are in T2, darkest first.
CLASSES = {2: (GREY, FLUID), 3: (WHITE, GREY, FLUID), 4: (WHITE, GREY, GREY, FLUID)}
RIM_MM = 0.16


@dataclass(frozen=True, eq=False)
class Tissues:
    """Arrays on the scan's grid."""

    labels: Labels
    """0 outside the brain, 1 fluid, 2 grey matter, 3 white matter."""
    corrected: Image
    bias_field: Image
    """1 outside the brain."""
    method: str
    warnings: tuple[str, ...]
    result: Result

    @property
    def volumes_mm3(self) -> dict[str, float]:
        return tissue_volumes(self.labels, self.result)


def tissue_volumes(labels: Labels, result: Result) -> dict[str, float]:
    volumes = np.bincount(labels.ravel(), minlength=4)[1:4] * np.prod(result.frame.spacing)
    return {style.name.lower(): round(float(volume), 2) for style, volume in zip(TISSUE_SEGMENTS, volumes, strict=True)}


def classes_of(segments: Sequence[Drawn], result: Result) -> Labels:
    """Segments as classes on the scan's grid. Where they overlap, grey matter gives way."""
    parts = parts_among(segments, {style.name: style.name for style in TISSUE_SEGMENTS})
    labels = np.zeros(result.labels.shape, np.uint8)
    for label in (GREY, WHITE, FLUID):
        if drawn := parts.get(TISSUE_SEGMENTS[label - 1].name):
            labels[nearest_on(drawn.mask, drawn.affine, labels.shape, result.scan.affine)] = label
    return labels


def find_tissues(
    result: Result, method: str = "network", *, model: str | PathLike[str] = "", progress: Progress | None = None
) -> Tissues:
    """Divide the brain of a T2 scan into fluid, grey and white matter.

    Parameters
    ----------
    result
        The segmented scan.
    method
        "network", "li-2", "li-3", "li-4", "k-means", "chan-vese" or "region-growing".
    model
        For the network, weights to use in place of the shipped ones.
    progress
        Called with the share done, from 0 to 1, and a description. It may raise `Cancelled`.

    Returns
    -------
    Tissues
        Classes on the scan's grid, with their volumes in true mm³.

    Raises
    ------
    InputError
        If the method is unknown, the model cannot be read, or there is no brain.
    """
    if method not in TISSUE_METHODS:
        raise InputError(f"There is no tissue method {method!r}; choose one of {', '.join(TISSUE_METHODS)}.")
    if model and method != "network":
        raise InputError(f"Method {method} uses no model; leave the model out, or choose the method network.")
    if not result.brain.any():
        raise InputError("The result has no brain, so there is nothing to classify; segment again, or draw the brain.")
    frame, view = result.frame, SliceView(result.frame.spacing)
    image, brain = (view(frame.upright(array)) for array in (usable_signal(result.scan)[0], result.brain))
    box = bounding_box(brain, 0.5, view.spacing)
    labels, bias = np.zeros(brain.shape, np.uint8), np.ones(brain.shape, np.float32)
    with Stages(progress)("Classifying tissues", 1.0) as tick:
        if method == "network":
            labels[box], bias[box] = predict_tissues(
                load_model(str(model), "tissues"), image[box], brain[box], view.spacing, tick
            )
        else:
            labels[box], bias[box] = _classic(method, image[box], brain[box], view.spacing, tick)
    labels *= brain
    field = frame.stored(view(np.where(brain, bias / np.median(bias[brain]), 1).astype(np.float32)))
    warnings = scan_warnings(result)
    return Tissues(frame.stored(view(labels)), result.scan.voxels / field, field, method, tuple(warnings), result)


def _classic(method: str, image: Image, brain: Mask, spacing: Spacing, tick: Tick) -> tuple[Labels, Image]:
    from .baselines import FIRST_MEANS, grow_ventricles, k_means, nearest_class
    from .level_set import evolve

    # The brain's rim is darkened by the bone beside it, and would pass for white matter.
    core = erode(brain, disc(RIM_MM, spacing))
    core = core if core.any() else brain
    bias = shading(image, core, spacing)
    level = image / bias
    if method == "region-growing":
        return np.where(grow_ventricles(level, brain, spacing), FLUID, GREY), bias
    phases = {"k-means": 3, "chan-vese": 2}.get(method) or int(method[-1])
    start = nearest_class(level, FIRST_MEANS[phases])
    if method == "k-means":
        found = k_means(level, core, phases)
    elif method == "chan-vese":
        found, _ = evolve(level, core, start, phases, spacing, None, tick)
    else:
        found, bias = evolve(image, core, start, phases, spacing, bias, tick)
    labels = np.array(CLASSES[phases])[found]
    return np.where(~core & (labels == WHITE), GREY, labels), bias
