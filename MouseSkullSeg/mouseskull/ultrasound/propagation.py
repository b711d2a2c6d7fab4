"""Carry a bowl's field through a thin, curved plate.

The field is split into plane waves. At each point of the plate's back face, each wave is weighted by
the exact transmission of a flat plate with the thickness and slope of that point. The Kirchhoff-Helmholtz
integral over the face then gives the plane waves that travel on. For a flat plate this is exact.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Image, Labels, Vector
from ..core.progress import Tick, no_tick
from .bowl import Bowl
from .media import Layer, Medium, Phasors, normal_wavenumber, plate_transmission

STEEPEST_SINE = 0.999
ANGLE_BINS = 512
THICKNESS_STEP_MM = 0.004
PAIRS_AT_ONCE = 60_000


class Plate(NamedTuple):
    layers: Callable[[Vector], Sequence[Layer]]
    """Gives the layers for an array of nominal thicknesses."""
    thickness: Vector
    """On each line of the sheet."""


@dataclass(frozen=True)
class Sheet:
    """The plate's back face in beam space, over a square grid of lines along the beam."""

    lateral: Vector
    """The lines' x, which are also their y."""
    depth: Vector
    normals: Vector
    """(x, y, 3), pointing away from the bowl."""

    @property
    def points(self) -> Vector:
        return np.stack(np.broadcast_arrays(self.lateral[:, None], self.lateral, self.depth), axis=-1)


@dataclass(frozen=True)
class Waves:
    """A field as plane waves on a square grid of lateral wavenumbers."""

    lateral: Vector
    axial: Phasors
    amplitudes: Phasors

    def pressure(self, x: Vector, y: Vector, z: Vector) -> Image:
        """The amplitude on the grid [z, x, y], in units of ρcu."""
        along_x, along_y = (np.exp(1j * np.outer(axis, self.lateral)).astype(np.complex64) for axis in (x, y))
        planes = ((self.amplitudes * np.exp(1j * self.axial * depth)).astype(np.complex64) for depth in z)
        return np.stack([np.abs(along_x @ plane @ along_y.T) for plane in planes])


def sheet_lines(bowl: Bowl, distance_mm: float, step_mm: float = np.inf) -> Vector:
    """Lines that span the beam, and its diffracted edge, at this distance before the origin."""
    half_aperture = bowl.transducer.aperture_mm / 2
    edge = min(4.4 * bowl.wavelength_mm * max(bowl.rim_mm / half_aperture, 1.4), half_aperture + 4 * bowl.wavelength_mm)
    reach = half_aperture * min(distance_mm / bowl.rim_mm, 1) + edge
    step = min(bowl.wavelength_mm / 2.4, max(step_mm, reach / 32))
    count = int(np.ceil(reach / step))
    return np.arange(-count, count + 1) * step


def propagate(
    bowl: Bowl, sheet: Sheet, plates: Sequence[Plate], back: Medium, tick: Tick = no_tick
) -> tuple[list[Waves], Vector]:
    """The field behind the sheet for each of several plates, and the incident beam's share of power on each line."""
    frequency, reach, step = bowl.transducer.frequency_mhz, sheet.lateral[-1], sheet.lateral[1] - sheet.lateral[0]
    # The plane waves repeat in space; at this period their copies stay clear of the sheet.
    pitch = 2 * np.pi / (3 * reach)
    largest = STEEPEST_SINE * min(bowl.wavenumber.real, back.wavenumber(frequency).real)
    lateral = np.arange(-int(largest / pitch), int(largest / pitch) + 1) * pitch
    kx, ky = np.meshgrid(lateral, lateral, indexing="ij")
    travelling = np.hypot(kx, ky) < largest
    kx, ky = kx[travelling], ky[travelling]
    radial = np.hypot(kx, ky)
    # Near grazing, a curved sheet gives false waves; so those well outside the bowl's own cone fade out gently.
    cone = bowl.transducer.aperture_mm / 2 / np.hypot(bowl.transducer.aperture_mm / 2, bowl.rim_mm)
    fade = _taper(radial / largest, float(np.clip(0.9 - cone, 0.03, 0.2)))
    incoming, outgoing = (
        np.array([kx, ky, normal_wavenumber(medium, frequency, radial)]) for medium in (bowl.water, back)
    )
    source = (bowl.spectrum(radial) * fade * pitch**2).astype(np.complex64)
    directions = (incoming.real / bowl.wavenumber.real).astype(np.float32)

    window = _taper(np.hypot(sheet.lateral[:, None], sheet.lateral) / reach, 0.15)
    lit = window > 0
    points, normals = sheet.points[lit].astype(np.float32), sheet.normals[lit].astype(np.float32)
    areas = window[lit] * step**2 / normals[:, 2]
    cosines = np.maximum(np.linspace(0, 1, ANGLE_BINS), 1e-4)
    tables = [_table(bowl, plate._replace(thickness=plate.thickness[lit]), back, cosines) for plate in plates]
    refracted = normal_wavenumber(back, frequency, bowl.wavenumber.real * np.sqrt(1 - cosines**2)).astype(np.complex64)

    amplitudes = np.zeros((len(plates), len(source)), complex)
    incident = np.zeros(len(points))
    chunk = max(1, PAIRS_AT_ONCE // len(source))
    for start in range(0, len(points), chunk):
        tick(start / len(points))
        part = slice(start, start + chunk)
        arriving = _phases(points[part], incoming) * source
        incident[part] = np.abs(arriving.sum(1)) ** 2
        angles = (np.clip(normals[part] @ directions, 0, 1) * (ANGLE_BINS - 1) + 0.5).astype(np.intp)
        slopes = refracted.take(angles)
        leaving = _phases(points[part], -outgoing)
        for total, (table, starts) in zip(amplitudes, tables, strict=True):
            passed = arriving * table.take(angles + starts[part, None])
            pressure, gradient = passed.sum(1), np.einsum("ij,ij->i", passed, slopes)
            sums = (np.vstack([gradient, pressure * normals[part].T]) * areas[part]).astype(np.complex64) @ leaving
            total += sums[0] + (sums[1:] * outgoing).sum(0)

    def spread(values: Phasors) -> Phasors:
        grid = np.zeros(travelling.shape, complex)
        grid[travelling] = values
        return grid

    power = np.zeros(lit.shape)
    power[lit] = incident * window[lit]
    scale = fade * pitch**2 / (8 * np.pi**2 * outgoing[2])
    return [Waves(lateral, spread(outgoing[2]), spread(total * scale)) for total in amplitudes], power / power.sum()


def _table(bowl: Bowl, plate: Plate, back: Medium, cosines: Vector) -> tuple[Phasors, Labels]:
    """The transmission by thickness and angle, and where each line's row of it starts."""
    levels, rows = np.unique(np.rint(plate.thickness / THICKNESS_STEP_MM), return_inverse=True)
    layers = plate.layers(levels[:, None] * THICKNESS_STEP_MM)
    passed = plate_transmission(bowl.water, layers, back, bowl.transducer.frequency_mhz, cosines)
    return np.broadcast_to(passed, (len(levels), len(cosines))).astype(np.complex64), rows * len(cosines)


def _phases(points: Vector, wavevectors: Phasors) -> Phasors:
    """exp(i k·x) for each point and wave. Real sines of single precision are many times as fast as a complex exp."""
    angle = points @ wavevectors.real.astype(np.float32)
    decay = np.exp(-points[:, 2:] * wavevectors[2].imag.astype(np.float32))
    phases = np.empty(angle.shape, np.complex64)
    phases.real, phases.imag = np.cos(angle) * decay, np.sin(angle) * decay
    return phases


def _taper(share: Vector, width: float) -> Vector:
    return np.asarray(np.sin(np.pi / 2 * np.clip((1 - share) / width, 0, 1)) ** 2)
