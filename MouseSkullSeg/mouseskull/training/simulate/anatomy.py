"""The shapes from which a head is drawn.

Head space is in millimetres along (rostral, dorsal, across), with the roof level and the origin at
the centre of the cranial cavity.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Image, Vector

HEAD_CORNER = np.array([-14.0, -13.0, -11.0])
HEAD_SIZE = np.array([28.0, 21.0, 22.0])
BRAIN_CORNER = np.array([-9.0, -5.0, -6.0])
BRAIN_SIZE = np.array([19.0, 9.0, 12.0])


@dataclass(frozen=True)
class Fields:
    """Several quantities on one grid. They share the last axis, so one look-up reads them all."""

    values: Image
    corner: Vector
    step_mm: float

    def at(self, points: Vector) -> Image:
        """Interpolate linearly at (3, n) points, to give (quantity, n). The border extends outwards."""
        shape = np.array(self.values.shape[:3])[:, None]
        position = (points - self.corner[:, None].astype(np.float32)) / np.float32(self.step_mm)
        position = np.clip(position, 0, (shape - 1.001).astype(np.float32))
        cell = position.astype(np.int32)
        shares = (position - cell.astype(np.float32))[:, :, None]
        strides = (shape[1, 0] * shape[2, 0], shape[2, 0], 1)
        rows = self.values.reshape(-1, self.values.shape[3])

        def blend(index: np.ndarray, axis: int) -> Image:
            if axis == 3:
                return rows.take(index, axis=0)
            low, high = blend(index, axis + 1), blend(index + strides[axis], axis + 1)
            high -= low
            high *= shares[axis]
            high += low
            return high

        return np.ascontiguousarray(blend(cell[0] * strides[0] + cell[1] * strides[1] + cell[2], 0).T)


@dataclass(frozen=True)
class Anatomy:
    head: Fields
    """Signed distances to: the cavity, cavity and bone together, bone, the skin, and air within the head."""
    brain: Fields
    """Signed distance to the ventricles; shares of white matter, deep grey matter and fissures; texture."""


def grid(corner: Vector, size: Vector, step_mm: float) -> tuple[Image, ...]:
    """Three coordinate arrays that broadcast to a box in head space."""
    return np.ix_(
        *(
            (start + step_mm * np.arange(round(length / step_mm))).astype(np.float32)
            for start, length in zip(corner, size, strict=True)
        )
    )
