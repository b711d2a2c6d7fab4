"""Read a plan's answers off its simulation."""

from typing import Any

import numpy as np

from ..core.arrays import Labels, Vector
from ..core.segments import TISSUE_SEGMENTS
from ..head.regions import Regions
from ..head.result import Result
from .aiming import in_ras
from .base import NO_BONE_MM
from .bowl import shared_bowl
from .focus import focal_size, focal_zone
from .settings import PlanSettings
from .simulation import Simulation
from .target import Target


def pressures(simulated: Simulation, target: Vector, settings: PlanSettings) -> dict[str, Any]:
    """`target` is in upright millimetres, here and below."""
    bowl, beam, wanted = simulated.bowl, simulated.beam, settings.wanted_mpa
    transmission, low, high = (
        each / bowl.peak[0] for each in (simulated.peak, min(simulated.peaks), max(simulated.peaks))
    )
    at_target = float(simulated.passage.waves[0].pressure(*(beam.axes @ (target - beam.target))[:, None]).max())
    steering_gain = bowl.peak[0] / shared_bowl(bowl.transducer, bowl.water, 0.0).peak[0]
    in_water = settings.water_mpa or bowl.transducer.water_peak_mpa * steering_gain or 1.0
    root, worst = float(np.sqrt(bowl.transducer.frequency_mhz)), high * simulated.echoes.gain
    figures: dict[str, Any] = {
        "water_pressure_to_set_mpa": wanted / transmission,
        "water_pressure_to_set_range_mpa": [wanted / high, wanted / low],
        "safe_water_pressure_mpa": wanted / worst,
        "wanted_pressure_mpa": wanted,
        "wanted_mechanical_index": wanted / root,
        "highest_pressure_mpa": wanted * worst / transmission,
        "transmission": transmission,
        "transmission_range": [low, high],
        "echo_gain": simulated.echoes.gain,
        "target_share_of_peak": at_target / simulated.peak,
        "water_pressure_mpa": in_water,
        "peak_pressure_mpa": in_water * transmission,
        "target_pressure_mpa": in_water * at_target / bowl.peak[0],
        "mechanical_index": in_water * transmission / root,
    }
    if bowl.steering_mm:
        figures["unsteered_water_pressure_to_set_mpa"] = wanted / transmission / steering_gain
    if per_volt := bowl.transducer.mpa_per_volt * steering_gain:
        figures["volts_to_set"], figures["safe_volts"] = wanted / transmission / per_volt, wanted / worst / per_volt
        figures["volts_to_set_range"] = [wanted / high / per_volt, wanted / low / per_volt]
    if settings.water_mpa:
        figures["own_drive_highest_pressure_mpa"] = in_water * worst
    return figures


def places(result: Result, simulated: Simulation, aim: Target, target: Vector) -> dict[str, Any]:
    beam, bearings = simulated.beam, result.bearings
    points = {
        "target": np.array(aim.ras),
        "focus": in_ras(result, beam.upright(*simulated.focus)),
        "bowl_focus": in_ras(result, beam.target),
    }
    figures: dict[str, Any] = {"target": aim.label}
    for name, ras in points.items():
        figures[f"{name}_ras_mm"] = ras.tolist()
        figures[f"{name}_stereotaxic_mm"] = bearings and bearings.to_stereotaxic(ras).tolist()
    figures["apex_ras_mm"] = in_ras(result, beam.upright(0, 0, -simulated.bowl.apex_mm)).tolist()
    rostral, dorsal, right = (beam.target - target).tolist()
    figures["bowl_offset_mm"] = [rostral, right, 0.0 - dorsal]
    if bearings:
        down = np.linalg.solve(result.upright_to_ras[:3, :3], bearings.axes[2])
        figures["stereotaxic_doubt_mm"] = bearings.landmarks.doubt_mm
        figures["vertical_tilt_degrees"] = np.degrees(np.arctan2(-down[[0, 2]], -down[1])).tolist()
    return figures


def focus_figures(
    result: Result, simulated: Simulation, target: Vector, regions: Regions | None, tissues: Labels | None
) -> dict[str, Any]:
    bowl, beam, focus, grid = simulated.bowl, simulated.beam, simulated.focus, simulated.grid
    zone = in_ras(result, beam.upright(*grid.points(focal_zone(simulated.field))))
    figures: dict[str, Any] = {
        "focus_offset_mm": float(np.linalg.norm(beam.upright(*focus) - target)),
        "focus_shift_mm": float(np.linalg.norm(focus - [0, 0, bowl.peak[1]])),
        "focus_size_mm": focal_size(simulated.passage.waves[0], focus, bowl),
        "focus_volume_mm3": len(zone) * grid.step_mm**3,
    }
    if regions := regions_to_report(result, regions):
        figures["target_region"] = next(iter(regions.shares(in_ras(result, target[None]))))
        figures["focus_region_shares"] = regions.shares(zone)
    if tissues is not None:
        counts = np.bincount(Regions(tissues, result.scan.affine, {}).at(zone), minlength=4)[1:4]
        figures["focus_tissue_shares"] = {
            style.name.lower(): float(count / max(counts.sum(), 1))
            for style, count in zip(TISSUE_SEGMENTS, counts, strict=True)
        }
    return figures


def regions_to_report(result: Result, registered: Regions | None) -> Regions | None:
    return registered or (result.bearings.regions if result.bearings else None)


def skull_figures(result: Result, simulated: Simulation) -> dict[str, float]:
    """Means over the part of the beam that meets the brain, weighted by its power."""
    crossing, sheet = simulated.crossing, simulated.crossing.sheet
    power = simulated.passage.power * crossing.meets_brain
    power /= power.sum()
    entry = simulated.beam.upright(*np.moveaxis(sheet.points - [0, 0, 0.3], -1, 0)) / result.frame.spacing
    outside = ((entry < -0.5) | (entry > np.array(result.frame.upright(result.labels).shape) - 0.5)).any(-1)
    normal = (sheet.normals * power[..., None]).sum((0, 1))
    return {
        "bone_thickness_mm": float((power * crossing.thickness).sum()),
        "incidence_degrees": float(np.degrees(np.arccos(normal[2] / np.linalg.norm(normal)))),
        "beam_share_assumed": float(power[crossing.assumed].sum()),
        "beam_share_without_bone": float(power[crossing.thickness < NO_BONE_MM].sum()),
        "beam_share_outside_scan": float(power[outside].sum()),
        "base_share_over_air": simulated.echoes.air_share,
        "base_share_assumed": simulated.echoes.assumed_share,
    }
