"""Quantities on a regular grid in millimetres."""

from dataclasses import dataclass

import numpy as np

from .arrays import Image, Vector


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
