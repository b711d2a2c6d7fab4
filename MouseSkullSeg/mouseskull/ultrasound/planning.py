"""Plan one sonication: aim, cross the skull, propagate, and read off the answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from ..core.arrays import Image, Labels, Vector
from ..core.errors import InputError
from ..core.progress import Progress, Stages, Tick, no_tick
from ..head.result import Result
from ..tissue.suitability import outdated_warnings, scan_warnings
from . import figures
from .beam import Beam, Crossing, cross_skull, entry_depths
from .bowl import Bowl
from .entry import Tilt, best_tilt, on_scan, transmission_map
from .focus import brain_grid, focal_zone
from .media import Medium
from .propagation import Plate, propagate, sheet_lines
from .settings import PlanSettings, media_of
from .transducer import Transducer, read_transducer

LINE_STEP_MM = 0.3
MOST_LOST, MOST_GAINED = 0.7, 2.0
# Factors on the bone's speed, density and attenuation. The speeds span the 2400 to 2900 m/s of other mouse planners.
SOFT_BONE, HARD_BONE = (2400 / 2800, 0.9, 0.5), (2900 / 2800, 1.1, 2.0)


@dataclass(frozen=True, eq=False)
class Plan:
    answers: dict[str, Any]
    """What plan.json holds; docs/formats.md defines each entry."""
    pressure_mpa: Image
    """Indexed [k, j, i] on a grid along the beam, and zero outside the brain."""
    affine: Vector
    """From that grid's (i, j, k, 1) to RAS."""
    transmission_map: Image
    """On the scan's grid: the transmission of an untilted beam, in the voxels of the roof."""
    result: Result
    transducer: Transducer
    settings: PlanSettings


def plan(
    result: Result,
    target_ras: Sequence[float],
    transducer: Transducer | str | PathLike[str],
    settings: PlanSettings | None = None,
    *,
    tissues: Labels | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Simulate a beam whose geometric, or steered, focus lies on a target.

    Parameters
    ----------
    result
        The segmented head.
    target_ras
        R, A and S in the millimetres of the scan's header, as Slicer shows them.
    transducer
        A `Transducer`, the name of a built-in one, or a TOML file.
    settings
        Pressures in MPa, tilts in degrees, and the media.
    tissues
        `Tissues.labels`. The answers then say how much of the focus lies in each.
    progress
        Called with the share done, from 0 to 1, and a description. It may raise `Cancelled`.

    Returns
    -------
    Plan
        The answers of plan.json, and the pressure in MPa.

    Raises
    ------
    InputError
        If the target is outside the brain, there is no skull, or the transducer cannot reach the target.
    """
    settings, stages = settings or PlanSettings(), Stages(progress)
    transducer = read_transducer(transducer)
    water, bone, brain = media_of(settings)
    bowl = _bowl(transducer, water, settings.steering_mm)
    if tissues is not None and tissues.shape != result.labels.shape:
        raise InputError("The tissues are not on the scan's grid; find them again for this result.")
    with stages("Crossing the skull", 0.1):
        beam = Beam.aimed(_target(result, target_ras), settings.tilt_rostral_degrees, settings.tilt_right_degrees)
        crossing = _cross(result, bowl, beam)
    with stages("Propagating", 0.25 if settings.best_tilt_within_degrees else 0.9) as tick:
        plates = [_plate(bone, crossing.thickness), *_extremes(crossing, bone)]
        (waves, *extremes), power = propagate(bowl, crossing.sheet, plates, brain, tick)
        grid = brain_grid(result.continuous, beam, crossing.sheet.lateral[-1], bowl.wavelength_mm)
        field = grid.field(waves) / bowl.peak[0]
        focus = grid.peak(field)
        column = grid.around(focus, 0.6 * bowl.wavelength_mm)
        transmissions = [float(field.max()), *(float(column.field(each).max()) / bowl.peak[0] for each in extremes)]

    to_ras = result.upright_to_ras
    affine = to_ras @ grid.to_upright(beam)
    answers: dict[str, Any] = {
        "target_ras_mm": [float(value) for value in target_ras],
        **figures.pressures(
            transmissions, float(waves.pressure(*np.zeros((3, 1))).max()) / bowl.peak[0], bowl, settings
        ),
        "focus_ras_mm": (to_ras @ [*beam.upright(*focus), 1])[:3].tolist(),
        "apex_ras_mm": (to_ras @ [*beam.upright(0, 0, -bowl.apex_mm), 1])[:3].tolist(),
        **figures.focus_figures(field, grid, focus, bowl),
        **figures.skull_figures(result, beam, crossing, power),
    }
    if tissues is not None:
        answers["focus_tissue_shares"] = figures.tissue_shares(focal_zone(field), affine, tissues, result.scan.affine)
    if settings.best_tilt_within_degrees:
        with stages("Seeking the best tilt", 0.95) as tick:
            answers["best_tilt"] = _best_tilt(result, bowl, beam.target, settings, tick)
    answers["warnings"] = list(figures.warnings(answers, bowl, crossing, settings))
    if tissues is not None:
        answers["warnings"] += figures.about_tissues([*scan_warnings(result), *outdated_warnings(tissues, result)])
    answers["segmentation_warnings"] = list(result.warnings)
    pressure = field * np.float32(answers["water_pressure_mpa"])
    return Plan(
        answers,
        pressure,
        affine,
        on_scan(result, transmission_map(result, transducer, settings)),
        result,
        transducer,
        settings,
    )


def _bowl(transducer: Transducer, water: Medium, steering_mm: float) -> Bowl:
    if steering_mm and transducer.rings == 1:
        raise InputError("A single element cannot steer; set the steering to 0, or choose a transducer with rings.")
    bowl = Bowl(transducer, water, steering_mm)
    limit = 0.4 * Bowl(transducer, water).rim_mm
    if abs(steering_mm) > limit:
        raise InputError(f"This array cannot steer by {steering_mm:g} mm; keep the steering within ±{limit:.1f} mm.")
    return bowl


def _target(result: Result, target_ras: Sequence[float]) -> Vector:
    """The target in upright millimetres, once it is certain that there is something to plan."""
    if len(target_ras) != 3 or not np.isfinite(target_ras).all():
        raise InputError("The target must be three numbers; give its R, A and S as Slicer shows them.")
    if not result.skull.any() and (result.edited or result.skull_fraction.max() < 0.05):
        raise InputError(
            "The result has no skull, so there is nothing to plan through; segment again, or draw the skull."
        )
    if not result.brain.any():
        raise InputError("The result has no brain, so there is nothing to aim at; segment again, or draw the brain.")
    voxel = np.rint(np.linalg.solve(result.scan.affine, [*target_ras, 1])[2::-1])
    if (voxel < 0).any() or (voxel >= result.labels.shape).any() or not result.brain[tuple(voxel.astype(int))]:
        centre = result.scan.affine @ [*np.argwhere(result.brain).mean(0)[::-1], 1]
        raise InputError(
            f"The target {_spelt(target_ras)} is outside the brain, whose centre is at {_spelt(centre[:3])};"
            " give a point within it, in the R, A and S that Slicer shows."
        )
    return np.asarray(np.linalg.solve(result.upright_to_ras, [*target_ras, 1])[:3])


def _spelt(point: Sequence[float] | Vector) -> str:
    return "(" + ", ".join(f"{value:.2f}" for value in point) + ")"


def _cross(result: Result, bowl: Bowl, beam: Beam) -> Crossing:
    depths = entry_depths(result.continuous, beam, np.array([-0.3, 0, 0.3]))
    if np.isnan(depths).all():
        raise InputError("The target lies in a speck apart from the brain; move it, or correct the brain's outline.")
    depth = max(-float(np.nanmin(depths)), 0.0)
    if depth > bowl.apex_mm - 1:
        raise InputError(
            f"The target lies {depth:.1f} mm deep, so this bowl would be inside the head; choose a longer radius."
        )
    return cross_skull(result.continuous, beam, sheet_lines(bowl, depth, LINE_STEP_MM))


def _plate(bone: Medium, thickness: Vector) -> Plate:
    return Plate(lambda nominal: [(bone, nominal)], thickness)


def _extremes(crossing: Crossing, bone: Medium) -> Iterator[Plate]:
    """The thinnest and the thickest skull that the scan allows, each of soft and of hard bone."""
    # A trace of bone at the rim of an opening is not doubted into a whole wall, nor any wall into none.
    thinnest = crossing.thickness - np.minimum(crossing.doubt, MOST_LOST * crossing.thickness)
    thickest = crossing.thickness + np.minimum(crossing.doubt, MOST_GAINED * crossing.thickness)
    for thickness in (thinnest, thickest):
        yield from (_plate(Medium(*np.multiply(bone, factors)), thickness) for factors in (SOFT_BONE, HARD_BONE))


def _best_tilt(
    result: Result, bowl: Bowl, target: Vector, settings: PlanSettings, tick: Tick = no_tick
) -> dict[str, float]:
    _, bone, brain = media_of(settings)

    def transmission(tilt: Tilt) -> float:
        beam = Beam.aimed(target, *tilt)
        crossing = _cross(result, bowl, beam)
        (waves,), _ = propagate(bowl, crossing.sheet, [_plate(bone, crossing.thickness)], brain)
        column = brain_grid(result.continuous, beam, figures.FAR_MM, bowl.wavelength_mm)
        return float(column.field(waves).max()) / bowl.peak[0]

    (rostral, right), best = best_tilt(transmission, settings.best_tilt_within_degrees, tick)
    return {"tilt_rostral_degrees": rostral, "tilt_right_degrees": right, "transmission": best}
