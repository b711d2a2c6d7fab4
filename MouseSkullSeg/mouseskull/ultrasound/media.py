"""Acoustic media, and a plane wave's passage through layers of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Vector

Phasors = NDArray[np.complexfloating]
DECIBELS_PER_NEPER = 20 / np.log(10)


class Medium(NamedTuple):
    speed_m_s: float
    density_kg_m3: float
    attenuation_db_cm_mhz: float = 0.0

    def wavenumber(self, frequency_mhz: float) -> complex:
        """Per millimetre; the imaginary part is the attenuation."""
        loss = self.attenuation_db_cm_mhz * frequency_mhz / (10 * DECIBELS_PER_NEPER)
        return complex(2000 * np.pi * frequency_mhz / self.speed_m_s, loss)


Layer = tuple[Medium, Vector | float]
"""A medium and its thickness."""


def normal_wavenumber(medium: Medium, frequency_mhz: float, along_surface: Vector) -> Phasors:
    return np.asarray(np.sqrt(medium.wavenumber(frequency_mhz) ** 2 - along_surface**2 + 1e-12j))


def plate_transmission(
    front: Medium, layers: Sequence[Layer], back: Medium, frequency_mhz: float, cosines: Vector
) -> Phasors:
    """Pressure at a fluid plate's back face, over what it would be there if all were `front`.

    The transfer matrix (Brekhovskikh 1980) includes every echo within the plate. `cosines` are of the
    angle of incidence, and broadcast against the thicknesses.
    """
    along = front.wavenumber(frequency_mhz).real * np.sqrt(1 - cosines**2)
    incoming = normal_wavenumber(front, frequency_mhz, along)
    pressure, velocity = np.ones_like(incoming), normal_wavenumber(back, frequency_mhz, along) / back.density_kg_m3
    for medium, thickness in reversed(layers):
        normal = normal_wavenumber(medium, frequency_mhz, along)
        admittance, cos, sin = normal / medium.density_kg_m3, np.cos(normal * thickness), np.sin(normal * thickness)
        pressure, velocity = (
            cos * pressure - 1j * sin * velocity / admittance,
            cos * velocity - 1j * sin * admittance * pressure,
        )
    delay = np.exp(-1j * incoming * sum(thickness for _, thickness in layers))
    return np.asarray(2 * delay / (pressure + velocity * front.density_kg_m3 / incoming))
