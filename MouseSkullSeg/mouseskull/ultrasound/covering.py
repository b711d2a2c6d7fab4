"""Cover a region with spots, and say what they hit together."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import fft
from scipy import ndimage as ndi

from ..core.arrays import Image, Mask, Vector
from ..head.regions import Regions
from ..head.result import Result
from .aiming import STEP_MM, Area, in_ras
from .beam import Beam
from .bowl import Bowl
from .figures import regions_to_report
from .planning import Plan
from .settings import PlanSettings
from .target import Target

ENOUGH, LEAST_GAIN = 0.95, 0.005
MAP_STEP_MM = 0.1
COUNTED_ZONE = 0.9
"""The skull shifts and bends each focus, so only this share of its size in water is counted on."""


def spots(result: Result, target: Target, area: Area, bowl: Bowl, settings: PlanSettings) -> list[Target]:
    """One at a time, each where its focal zone takes in most of what is left; among equals, least outside."""
    zone = _focal_zone(bowl, settings, max(area.mask.shape))
    size = [fft.next_fast_len(int(length), True) for length in np.add(area.mask.shape, zone.shape)]
    spectrum = fft.rfftn(zone.astype(np.float32), size)
    middle = tuple(
        slice(reach // 2, reach // 2 + count) for reach, count in zip(zone.shape, area.mask.shape, strict=True)
    )

    def taken_in(mask: Mask) -> Image:
        return np.asarray(fft.irfftn(fft.rfftn(mask.astype(np.float32), size) * spectrum, size)[middle].round())

    inside, left = taken_in(area.mask), area.mask.copy()
    places: list[Vector] = []
    while len(places) < settings.most_spots and left.sum() > (1 - ENOUGH) * area.mask.sum():
        gains = taken_in(left)
        best = np.unravel_index(np.where(area.mask, gains + 0.05 * inside * (gains > 0), -1).argmax(), gains.shape)
        if places and gains[best] < LEAST_GAIN * area.mask.sum():
            break
        centre = np.zeros_like(left)
        centre[best] = True
        left &= taken_in(centre) == 0
        places.append(np.array(best) * STEP_MM + area.corner)
    # From nose to tail, as the bowl would be moved.
    places.sort(key=lambda place: (-round(place[0]), place[2]))
    return [
        replace(target, ras=in_ras(result, place).tolist(), name=f"{target.label}, spot {number}")
        for number, place in enumerate(places, 1)
    ]


def _focal_zone(bowl: Bowl, settings: PlanSettings, most_voxels: int) -> Mask:
    """An ellipsoid with the bowl's widths at half the pressure in water (O'Neil 1949), on the upright grid."""
    across = 0.705 * bowl.wavelength_mm / bowl.cone_sine
    along = 1.2 * bowl.wavelength_mm / (1 - np.sqrt(1 - bowl.cone_sine**2))
    radii = np.maximum(COUNTED_ZONE * np.array([across, across, along]) / 2, STEP_MM / 2)
    axes = Beam.aimed(np.zeros(3), settings.tilt_rostral_degrees, settings.tilt_right_degrees).axes
    reach = np.minimum(np.ceil(np.linalg.norm(axes * radii[:, None], axis=0) / STEP_MM), most_voxels).astype(int)
    offsets = (np.moveaxis(np.indices(2 * reach + 1), 0, -1) - reach) * STEP_MM
    return np.asarray(np.linalg.norm(offsets @ axes.T / radii, axis=-1) <= 1)


def combined_dose(plans: list[Plan]) -> tuple[Image, Vector]:
    """The highest pressure that each place gets from any spot, indexed [k, j, i], and its map to RAS."""
    result = plans[0].result
    head = result.continuous
    shape = np.ceil(np.array(head.bone.shape) * head.spacing / MAP_STEP_MM).astype(int)
    to_upright = np.eye(4)
    to_upright[:3] = np.column_stack([MAP_STEP_MM * np.eye(3)[::-1], head.corner])
    affine, dose = result.upright_to_ras @ to_upright, np.zeros(shape, np.float32)
    for each in plans:
        field = each.dose_mpa
        to_field = np.linalg.solve(each.affine, affine)[2::-1][:, [2, 1, 0, 3]]
        ends = np.indices((2, 2, 2)).reshape(3, -1).T * field.shape
        corners = np.linalg.solve(to_field[:, :3], (ends - to_field[:, 3]).T)
        low, high = np.clip(corners.min(1), 0, shape).astype(int), np.clip(corners.max(1) + 1, 0, shape).astype(int)
        part = dose[tuple(map(slice, low, high))]
        np.maximum(
            part, ndi.affine_transform(field, to_field[:, :3], to_field @ [*low, 1], part.shape, order=1), out=part
        )
    return dose, affine


def coverage(
    target: Target, area: Area, plans: list[Plan], dose: Image, affine: Vector, regions: Regions | None
) -> dict[str, Any]:
    """What gets at least half the wanted pressure."""
    result = plans[0].result
    hit = Regions((dose >= plans[0].settings.wanted_mpa / 2).astype(np.uint8), affine, {})
    points = hit.points([1])
    to_area = np.eye(4)
    to_area[:3] = np.column_stack([STEP_MM * np.eye(3)[::-1], area.corner])
    outside = points[Regions(area.mask.astype(np.uint8), result.upright_to_ras @ to_area, {}).at(points) == 0]
    outside_mm3, named = len(outside) * MAP_STEP_MM**3, regions_to_report(result, regions)
    shares = named.shares(outside) if named and len(outside) else {}
    return {
        "region": target.label,
        "volume_mm3": float(area.mask.sum() * STEP_MM**3),
        "covered_share": float(hit.at(in_ras(result, area.points)).mean()),
        "outside_mm3": outside_mm3,
        "outside_by_region_mm3": {name: share * outside_mm3 for name, share in shares.items()},
    }
