"""The skull and the neck's vertebrae. Distances are signed, in millimetres."""

import numpy as np

from ...core.arrays import Image
from .canvas import Canvas
from .individual import Individual
from .places import Places, vault
from .shapes import ramp
from .tissues import Tissue

BRAINCASE_MM, MORE_OVER_ROOF_MM = 0.75, 0.35
"""Bone this near the cavity counts as braincase."""
VERTEBRA_GAP_MM, VERTEBRA_HALF_WIDTH_MM = 0.4, 0.22


def paint_bone(canvas: Canvas, at: Places, animal: Individual) -> Image:
    """Gives the share of each cell that is braincase."""
    upper, base = vault(at.dorsal, at.cavity), _base(at, animal)
    roof = np.maximum(canvas.inside(at.outer) - canvas.inside(at.canal), 0)
    total = canvas.take(upper * roof + (1 - upper) * canvas.inside(base))
    if animal.craniotomy:
        hole = _opening_cover(canvas, at, *animal.craniotomy)
        canvas.shares[Tissue.WOUND] = total * hole
        total = total * (1 - hole)
    to_surface = upper * np.maximum(at.outer, -at.cavity) + (1 - upper) * np.maximum(base, -at.canal)
    has_marrow = ramp(at.noise.blobs + 4 * animal.marrow_share, 1.5, 2.5)
    canvas.fill(total, [(Tissue.MARROW, canvas.inside(to_surface + animal.cortex) * has_marrow)], Tissue.BONE)
    reach = BRAINCASE_MM + MORE_OVER_ROOF_MM * ramp(at.dorsal, 1.2, 2.2)
    return total * ramp(at.cavity - reach, 0.1, -0.1)


def _base(at: Places, animal: Individual) -> Image:
    """All bone but the vault."""
    skull = at.bones - animal.base_growth - animal.base_unevenness * at.noise.bumps
    return np.asarray(np.minimum(skull, _vertebrae(at)))


def _vertebrae(at: Places) -> Image:
    tube = np.abs(at.cord - VERTEBRA_GAP_MM) - VERTEBRA_HALF_WIDTH_MM
    between_rings = 0.35 * ramp(np.sin(4 * at.behind_foramen), 0.2, 0.8)
    within_skull = ramp(at.behind_foramen, 1.8, 1.2)
    return np.asarray(tube + between_rings + within_skull)


def _opening_cover(canvas: Canvas, at: Places, rostral: float, across: float, radius: float) -> Image:
    cylinder = np.hypot(at.rostral - rostral, at.across - across) - radius
    return np.where(at.dorsal > 0.8, canvas.inside(cylinder), 0)
