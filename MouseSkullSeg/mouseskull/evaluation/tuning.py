"""The parameter search of Springer 2021 (sections 4.2 and 4.3), on a laboratory's own labelled scans."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Vector
from ..core.errors import InputError
from ..core.frame import SliceView
from ..core.progress import Progress, Stages, Tick, no_tick
from ..core.settings import Settings
from ..core.signal import usable_signal
from ..head.result import Result
from ..segmentation.ausoms import method as ausoms
from .scores import overlap, regions

THESIS_PIXEL_MM = 0.0781
BRAIN_RADII_MM = np.array([4, 5, 6, 7, 10]) * THESIS_PIXEL_MM


@dataclass(frozen=True)
class Tuning:
    """Matthews correlations. The skull's are found around the true brain, as in the thesis."""

    radii_mm: Vector
    brain: Vector
    """(scan, 3D-PCNN radius)"""
    skull: Vector
    """(scan, closing radius, top-hat radius)"""
    cap: Vector
    settings: Settings


def tune(cases: Mapping[str, Result], start: Settings, largest: int = 18, progress: Progress | None = None) -> Tuning:
    """Try radii of 1 to `largest` of the thesis's pixels."""
    if not 2 <= largest <= 25:
        raise InputError(f"Radii up to {largest} pixels cannot be searched; give a number from 2 to 25.")
    radii, stages, scores = np.arange(1, largest + 1) * THESIS_PIXEL_MM, Stages(progress), []
    for name, truth in cases.items():
        if not truth.brain.any() or not truth.skull.any():
            raise InputError(f"{name} has no brain or no skull to compare with; correct it, or leave it out.")
    for number, (name, truth) in enumerate(cases.items(), 1):
        with stages(f"Searching on {name}", number / len(cases)) as tick:
            scores.append(_search(truth, start, radii, tick))
    brain, skull, cap = (np.array(part) for part in zip(*scores, strict=True))
    closing, top_hat = np.unravel_index((skull + cap).mean(0).argmax(), skull.shape[1:])
    best = replace(
        start,
        method="ausoms",
        pcnn_radius_mm=round(BRAIN_RADII_MM[np.median(brain, axis=0).argmax()], 4),
        closing_radius_mm=round(float(radii[closing]), 4),
        top_hat_radius_mm=round(float(radii[top_hat]), 4),
    )
    return Tuning(radii, brain, skull, cap, best)


def _search(truth: Result, start: Settings, radii: Vector, tick: Tick) -> tuple[Vector, Vector, Vector]:
    view = SliceView(truth.frame.spacing)
    kept = slice(start.skip_end_slices, -start.skip_end_slices or None)
    compared = {name: (view(true)[kept], view(where)[kept]) for name, (_, true, where) in regions(truth, truth).items()}
    if not compared["brain"][0].any():
        raise InputError(f"Skipping {start.skip_end_slices} slices at each end leaves no brain; lower skip_end_slices.")

    def mcc(name: str, found: np.ndarray) -> float:
        true, where = compared[name]
        return overlap(found[where], true[where])["mcc"] or 0.0

    enhanced = ausoms.enhance(
        view(truth.frame.upright(usable_signal(truth.scan)[0]))[kept], view.spacing, start, no_tick
    )
    brain = []
    for radius in BRAIN_RADII_MM:
        tick(0)
        brain.append(
            mcc("brain", ausoms.find_brain(enhanced, view.spacing, replace(start, pcnn_radius_mm=radius), {}, no_tick))
        )
    skull, cap = np.zeros((2, len(radii), len(radii)))
    for closing, top_hat in np.ndindex(skull.shape):
        tick((closing * len(radii) + top_hat) / skull.size)
        settings = replace(start, closing_radius_mm=float(radii[closing]), top_hat_radius_mm=float(radii[top_hat]))
        found = ausoms.find_skull(enhanced, compared["brain"][0], view.spacing, settings, {})
        skull[closing, top_hat], cap[closing, top_hat] = mcc("skull", found), mcc("cap", found)
    return np.array(brain), skull, cap
