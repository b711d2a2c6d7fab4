"""The folders of a plan and of an exported medium."""

import shutil
from collections.abc import Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np

from .. import __version__
from ..head.result import Result
from ..report.plan_page import draw_plan
from ..ultrasound.medium_grid import medium_grid
from ..ultrasound.planning import Plan
from ..ultrasound.settings import PlanSettings
from .folder import whole_folder
from .report_file import write_json
from .volume_file import write_volume

PLAN_FILES = ("plan.json", "pressure.nii.gz", "transmission_map.nii.gz", "plan.png")
MAPS = ("sound_speed", "density", "attenuation", "bone_fraction")
MEDIUM_FILES = ("medium.mat", *(f"{name}.nii.gz" for name in MAPS))


def write_plan(plan: Plan, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Write plan.json, the pressure in MPa, the transmission map and the lab book's page, whole or not at all.

    Parameters
    ----------
    plan
        From `plan`.
    folder
        Where to write. It is made if need be, and files in it that are not ours are left alone.
    overwrite
        Replace what an earlier call wrote there.

    Returns
    -------
    Path
        The folder.

    Raises
    ------
    InputError
        If the folder holds such results already, or cannot be written. Nothing has changed then.
    """
    return write_plans([plan], folder, overwrite=overwrite)


def write_plans(plans: Sequence[Plan], folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """One plan in the folder itself, or each of several in a folder below it, in place of all that were there."""
    places = [f"target_{number}" for number in range(1, len(plans) + 1)] if len(plans) > 1 else []
    earlier = [
        each
        for each in Path(folder).glob("target_[0-9]*")
        if each.is_dir() and (each.name in places or (each / PLAN_FILES[0]).exists())
    ]
    names = dict.fromkeys([*PLAN_FILES, *places, *(each.name for each in earlier)])
    with whole_folder(folder, names, overwrite) as staging:
        for each in earlier:
            if any(path.name not in PLAN_FILES for path in each.iterdir()):
                # The user's own files stay.
                shutil.copytree(each, staging / each.name, True, shutil.ignore_patterns(*PLAN_FILES))
        for plan, place in zip(plans, places or ["."], strict=True):
            _write(plan, staging / place)
    return Path(folder)


def _write(plan: Plan, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    facts = {"format": 1, "version": __version__, "scan": plan.result.scan.name, **plan.answers}
    write_json(folder / "plan.json", facts | {"transducer": asdict(plan.transducer), "settings": asdict(plan.settings)})
    write_volume(folder / "pressure.nii.gz", plan.pressure_mpa, plan.affine)
    write_volume(folder / "transmission_map.nii.gz", plan.transmission_map, plan.result.scan.affine)
    draw_plan(plan).save(folder / "plan.png", compress_level=2)


def write_medium(
    result: Result,
    folder: str | PathLike[str],
    settings: PlanSettings | None = None,
    *,
    step_mm: float = 0.1,
    overwrite: bool = False,
) -> Path:
    """Write sound speed (m/s), density (kg/m³) and attenuation (dB/cm/MHz) for k-Wave, and as NIfTI.

    Parameters
    ----------
    result
        The segmented head.
    folder
        Where to write. It is made if need be, and files in it that are not ours are left alone.
    settings
        The media's properties; by default those of `PlanSettings`.
    step_mm
        The isotropic grid's spacing, from 0.03 to 0.5 mm.
    overwrite
        Replace what an earlier call wrote there.

    Returns
    -------
    Path
        The folder.

    Raises
    ------
    InputError
        If the folder holds such results already, or cannot be written, or there is no skull. Nothing has changed then.
    """
    from scipy.io import savemat

    grid = medium_grid(result, settings or PlanSettings(), step_mm)
    to_upright = np.diag([step_mm] * 3 + [1.0])
    to_upright[:3, 3] = grid.corner
    to_ras = result.upright_to_ras @ to_upright
    # A solver takes the voxel size from the header, so it must be true even where the scan's was not.
    true_size = np.diag([step_mm / np.linalg.norm(to_ras[:3, 0])] * 3 + [1.0]) @ to_ras
    medium = {
        "sound_speed": grid.sound_speed,
        "density": grid.density,
        "alpha_coeff": grid.attenuation,
        "alpha_power": 1.0,
        "alpha_mode": "no_dispersion",
    }
    with whole_folder(folder, MEDIUM_FILES, overwrite) as staging:
        contents = {
            "medium": medium,
            "dx": step_mm / 1000,
            "bone_fraction": grid.bone_fraction,
            "index_to_ras_mm": to_ras,
        }
        savemat(staging / "medium.mat", contents, do_compression=True)
        for name in MAPS:
            write_volume(staging / f"{name}.nii.gz", getattr(grid, name).T, true_size)
    return Path(folder)
