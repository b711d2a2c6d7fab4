"""Read a plan's answers and warnings off its field and the skull that it crosses."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Image, Labels, Mask, Vector
from ..core.segments import TISSUE_SEGMENTS
from ..head.result import Result
from .beam import Beam, Crossing
from .bowl import Bowl
from .focus import BrainGrid, focal_size, focal_zone
from .settings import PlanSettings

STEEP_DEGREES, THICK_MM, FAR_MM = 30.0, 0.5, 1.0
FEWEST_WAVELENGTHS = 8


def pressures(transmissions: list[float], at_target: float, bowl: Bowl, settings: PlanSettings) -> dict[str, Any]:
    transmission, low, high = transmissions[0], min(transmissions), max(transmissions)
    steering_gain = bowl.peak[0] / replace(bowl, steering_mm=0.0).peak[0]
    in_water = settings.water_mpa or bowl.transducer.water_peak_mpa * steering_gain or 1.0
    root = float(np.sqrt(bowl.transducer.frequency_mhz))
    figures = {
        "transmission": transmission,
        "transmission_range": [low, high],
        "water_pressure_mpa": in_water,
        "peak_pressure_mpa": in_water * transmission,
        "target_pressure_mpa": in_water * at_target,
        "mechanical_index": in_water * transmission / root,
        "wanted_pressure_mpa": settings.wanted_mpa,
        "wanted_mechanical_index": settings.wanted_mpa / root,
        "water_pressure_to_set_mpa": settings.wanted_mpa / transmission,
        "water_pressure_to_set_range_mpa": [settings.wanted_mpa / high, settings.wanted_mpa / low],
    }
    if bowl.steering_mm:
        figures["unsteered_water_pressure_to_set_mpa"] = settings.wanted_mpa / transmission / steering_gain
    return figures


def focus_figures(field: Image, grid: BrainGrid, focus: Vector, bowl: Bowl) -> dict[str, Any]:
    return {
        "focus_offset_mm": float(np.linalg.norm(focus)),
        "focus_shift_mm": float(np.linalg.norm(focus - [0, 0, bowl.peak[1]])),
        "focus_size_mm": list(focal_size(field, grid.step_mm)),
        "focus_volume_mm3": float(focal_zone(field).sum() * grid.step_mm**3),
    }


def skull_figures(result: Result, beam: Beam, crossing: Crossing, power: Vector) -> dict[str, float]:
    """Means over the beam's footprint, weighted by its power."""
    sheet, spacing = crossing.sheet, np.array(result.frame.spacing)
    entry = beam.upright(*np.moveaxis(sheet.points - [0, 0, 0.3], -1, 0)) / spacing
    outside = ((entry < -0.5) | (entry > np.array(result.frame.upright(result.labels).shape) - 0.5)).any(-1)
    normal = (sheet.normals * power[..., None]).sum((0, 1))
    return {
        "bone_thickness_mm": float((power * crossing.thickness).sum()),
        "incidence_degrees": float(np.degrees(np.arccos(normal[2] / np.linalg.norm(normal)))),
        "beam_share_assumed": float(power[crossing.assumed].sum()),
        "beam_share_without_bone": float(power[crossing.thickness < 0.04].sum()),
        "beam_share_outside_scan": float(power[outside].sum()),
    }


def tissue_shares(zone: Mask, affine: Vector, tissues: Labels, scan_affine: Vector) -> dict[str, float]:
    points = np.argwhere(zone)[:, ::-1]
    voxels = np.rint(np.linalg.solve(scan_affine, affine @ np.vstack([points.T, np.ones(len(points))]))[2::-1]).astype(
        int
    )
    found = tissues[tuple(np.clip(voxels, 0, np.array(tissues.shape)[:, None] - 1))]
    counts = np.bincount(found, minlength=4)[1:4]
    return {
        style.name.lower(): float(count / max(counts.sum(), 1))
        for style, count in zip(TISSUE_SEGMENTS, counts, strict=True)
    }


def warnings(answers: dict[str, Any], bowl: Bowl, crossing: Crossing, settings: PlanSettings) -> Iterator[str]:
    if (share := answers["beam_share_assumed"]) > 0.02:
        yield (
            f"{share:.0%} of the beam crosses assumed bone, whose thickness was not measured;"
            " go by the range, not the single figure."
        )
    if (share := answers["beam_share_outside_scan"]) > 0.02:
        yield (
            f"{share:.0%} of the beam enters outside the scanned slab, where the skull was extended from its edge;"
            " scan a wider slab."
        )
    if (share := answers["beam_share_without_bone"]) > 0.1:
        yield f"{share:.0%} of the beam meets no bone; unless there is a real opening, correct the skull."
    if answers["incidence_degrees"] > STEEP_DEGREES:
        yield (
            f"The beam meets the skull at {answers['incidence_degrees']:.0f}°, where shear waves, which are left out,"
            " matter; tilt it."
        )
    if answers["bone_thickness_mm"] > THICK_MM:
        yield (
            f"The bone under the beam is {answers['bone_thickness_mm']:.2f} mm thick, so shear waves, which are left"
            " out, may matter."
        )
    if answers["focus_offset_mm"] > FAR_MM:
        yield f"The peak lies {answers['focus_offset_mm']:.1f} mm from the target; move the target to make up for it."
    if bowl.transducer.aperture_mm < FEWEST_WAVELENGTHS * bowl.wavelength_mm:
        yield (
            f"The bowl is under {FEWEST_WAVELENGTHS} wavelengths wide, so the pressures may be too high by 5% or more."
        )
    if -crossing.sheet.depth.min() > bowl.rim_mm:
        yield "The head reaches into the bowl; check that the transducer fits over it."
    if not settings.water_mpa and not bowl.transducer.water_peak_mpa:
        yield "The transducer is not calibrated, so the peak pressure and the mechanical index are for 1 MPa in water."


def about_tissues(warnings: Iterable[str]) -> list[str]:
    return [f"Tissues: {text}" for text in warnings]
