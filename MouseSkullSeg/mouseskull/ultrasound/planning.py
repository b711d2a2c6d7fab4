"""Plan one sonication: aim, simulate, and read off the answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from ..core.arrays import Image, Labels, Vector
from ..core.errors import InputError
from ..core.progress import Progress, Stages
from ..head.regions import Regions
from ..head.result import Result
from ..tissue.suitability import outdated_warnings, scan_warnings
from . import cautions, figures
from .aiming import aim_warnings, in_upright, located
from .entry import on_scan, transmission_map
from .exposure import exposure_figures
from .settings import PlanSettings
from .simulation import bowl_of, seek_tilt, simulate
from .target import Target
from .transducer import Transducer, read_transducer


@dataclass(frozen=True, eq=False)
class Plan:
    answers: dict[str, Any]
    """What plan.json holds; docs/formats.md defines each entry."""
    pressure_mpa: Image
    """For `water_pressure_mpa`. Indexed [k, j, i] on a grid along the beam, and zero outside the brain."""
    affine: Vector
    """From that grid's (i, j, k, 1) to RAS."""
    transmission_map: Image
    """On the scan's grid: the transmission of an untilted beam, in the voxels of the roof."""
    result: Result
    transducer: Transducer
    settings: PlanSettings

    @property
    def dose_mpa(self) -> Image:
        """The same field at the drive that gives the wanted pressure."""
        return self.pressure_mpa * np.float32(self.settings.wanted_mpa / self.answers["peak_pressure_mpa"])


def plan(
    result: Result,
    target_ras: Sequence[float] | Target,
    transducer: Transducer | str | PathLike[str],
    settings: PlanSettings | None = None,
    *,
    tissues: Labels | None = None,
    regions: Regions | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Simulate a beam whose geometric, or steered, focus lies on a target.

    Parameters
    ----------
    result
        The segmented head.
    target_ras
        R, A and S in the millimetres of the scan's header, as Slicer shows them; or a `Target`.
    transducer
        A `Transducer`, the name of a built-in one, or a TOML file.
    settings
        Pressures in MPa, tilts in degrees, and the media.
    tissues
        `Tissues.labels`. The answers then say how much of the focus lies in each.
    regions
        `Registration.regions`, to aim at and to report in place of the main ones.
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
    settings, stages, transducer = settings or PlanSettings(), Stages(progress), read_transducer(transducer)
    aim = target_ras if isinstance(target_ras, Target) else Target(ras=target_ras)
    if aim.cover and aim.ras is None:
        raise InputError("Covering a region takes several spots; use plan_targets.")
    return plan_located(result, located(result, aim, regions), transducer, settings, tissues, regions, stages)


def plan_located(
    result: Result,
    aim: Target,
    transducer: Transducer,
    settings: PlanSettings,
    tissues: Labels | None,
    regions: Regions | None,
    stages: Stages,
    entry_map: Image | None = None,
) -> Plan:
    """For a target that `located` gave. Several plans can share one `entry_map`."""
    if tissues is not None and tissues.shape != result.labels.shape:
        raise InputError("The tissues are not on the scan's grid; find them again for this result.")
    bowl, target = bowl_of(transducer, settings), in_upright(result, np.array(aim.ras))
    simulated = simulate(result, bowl, target, settings, stages, 0.25 if settings.best_tilt_within_degrees else 0.8)
    answers = {
        **figures.pressures(simulated, target, settings),
        **figures.places(result, simulated, aim, target),
        **figures.focus_figures(result, simulated, target, regions, tissues),
        **figures.skull_figures(result, simulated),
    }
    if settings.best_tilt_within_degrees:
        with stages("Seeking the best tilt", 0.9) as tick:
            answers["best_tilt"] = seek_tilt(result, bowl, target, settings, tick)
    with stages("Reading off the dose", 1.0):
        answers |= exposure_figures(simulated, settings)
    answers["warnings"] = [
        *aim_warnings(result, aim, regions, bool(settings.tilt_right_degrees)),
        *cautions.about_dose(answers, settings, bool(result.scan.voxels.any())),
        *cautions.about_skull(answers),
        *cautions.about_aim(answers, aim, settings),
        *cautions.about_model(simulated, settings),
    ]
    if tissues is not None:
        answers["warnings"] += cautions.about_tissues([*scan_warnings(result), *outdated_warnings(tissues, result)])
    answers["segmentation_warnings"] = list(result.warnings)
    if entry_map is None:
        entry_map = on_scan(result, transmission_map(result, transducer, settings))
    pressure = simulated.field * np.float32(answers["water_pressure_mpa"] / bowl.peak[0])
    affine = result.upright_to_ras @ simulated.grid.to_upright(simulated.beam)
    return Plan(answers, pressure, affine, entry_map, result, transducer, settings)
