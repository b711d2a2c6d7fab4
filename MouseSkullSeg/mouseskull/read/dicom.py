"""Assemble DICOM images into volumes. Order and spacing come from the positions alone: the other fields are often
wrong.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

from ..core.arrays import Vector
from ..core.errors import InputError
from ..core.itk import LPS
from ..core.scan import Scan, check_size
from .dicom_planes import Plane, is_dicom, read_pixels, read_planes
from .series import LOCALIZER_PROBLEM, Series
from .volumes import choose_volume, even_slices


def dicom_series(files: Iterable[Path]) -> list[tuple[Series, set[Path]]]:
    """Each series among `files`, with the files that hold it. Other files are passed over."""
    groups: dict[object, dict[str, Plane]] = defaultdict(dict)
    damaged: dict[Path, InputError] = {}
    for path in files:
        try:
            for plane in read_planes(path) if is_dicom(path) else ():
                groups[plane.series[:2], plane.shape, plane.magnitude].setdefault(plane.identity, plane)
        except InputError as error:
            damaged[path] = error
    if damaged and not groups:
        raise next(iter(damaged.values()))
    found = []
    for group in groups.values():
        planes = list(group.values())
        folders = {plane.path.parent for plane in planes}
        warnings = tuple(str(error) for path, error in damaged.items() if path.parent in folders)
        found.append((_series(planes, warnings), {plane.path for plane in planes}))
    return sorted(found, key=lambda pair: (len(pair[0].number), pair[0].number))


def _series(planes: list[Plane], warnings: tuple[str, ...]) -> Series:
    directions: list[list[Plane]] = []
    for plane in planes:
        same = (group for group in directions if np.allclose(group[0].orientation, plane.orientation, atol=2e-3))
        if group := next(same, None):
            group.append(plane)
        else:
            directions.append([plane])
    parallel = max(directions, key=len)
    first, problem = parallel[0], ""
    if any(plane.position is None for plane in parallel):
        problem = "does not say where its slices lie or how large its pixels are"
    elif first.localizer or len(parallel) < 0.6 * len(planes):
        problem = LOCALIZER_PROBLEM
    stacks = [] if problem else _by_position(parallel)
    _, number, description = first.series
    if not first.magnitude:
        description += ", phase"
    return Series(
        number,
        description,
        first.path,
        partial(_load, stacks, warnings),
        slices=len(stacks),
        pixel_mm=max(first.pixel_mm),
        volumes=max(map(len, stacks), default=1),
        problem=problem,
    )


def _position(plane: Plane) -> Vector:
    return np.asarray(plane.position)


def _depth(plane: Plane) -> float:
    return float(np.cross(*plane.orientation) @ _position(plane))


def _by_position(planes: list[Plane]) -> list[list[Plane]]:
    stacks: list[list[Plane]] = []
    for plane in sorted(planes, key=_depth):
        if not stacks or _depth(plane) - _depth(stacks[-1][0]) > 0.05 * min(plane.pixel_mm):
            stacks.append([])
        stacks[-1].append(plane)
    return [sorted(stack, key=lambda plane: plane.order) for stack in stacks]


def _load(stacks: list[list[Plane]], warnings: tuple[str, ...], volume: int | None) -> Scan:
    first = stacks[0][0]
    name = f"series {first.series[1]} of {first.path.parent.resolve().name}"
    count, most = min(map(len, stacks)), max(map(len, stacks))
    check_size(count * len(stacks) * first.shape[0] * first.shape[1], name)
    if count < most:
        short = ", ".join(str(index) for index, stack in enumerate(stacks) if len(stack) < most)
        warnings += (
            f"Echoes or repeats are missing at k = {short}, so those slices may differ in contrast; check them.",
        )
    places = defaultdict(list)
    for index, stack in enumerate(stacks):
        for number, plane in enumerate(stack[:count]):
            places[plane.path].append((number, index, plane))
    volumes = np.zeros((count, len(stacks), *first.shape), np.float32)
    for path, entries in places.items():
        pixels = read_pixels(path)
        for number, index, plane in entries:
            volumes[number, index] = pixels[plane.frame] * plane.rescale[0] + plane.rescale[1]
    voxels, notes = choose_volume(volumes, volume, name)
    voxels, gaps = even_slices(voxels, np.array([_depth(stack[0]) for stack in stacks]), name)

    lps = np.eye(4)
    lps[:3, :2] = first.orientation.T * first.pixel_mm
    lps[:3, 2] = np.cross(*first.orientation)
    if len(voxels) > 1:
        lps[:3, 2] = (_position(stacks[-1][0]) - _position(first)) / (len(voxels) - 1)
    lps[:3, 3] = _position(first)
    return Scan(voxels, LPS @ lps, name, notes, warnings + gaps)
