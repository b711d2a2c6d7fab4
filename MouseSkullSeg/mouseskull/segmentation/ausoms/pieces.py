"""From dark structures to a skull (Springer 2021, sections 3.4.3 and 3.5). Slices lie along the first axis."""

from itertools import combinations

import numpy as np
from scipy import ndimage as ndi
from scipy.spatial import ConvexHull, KDTree, distance

from ...core.arrays import Mask, Spacing, Vector
from ...core.morphology import IN_PLANE, dilate, disc


def band_around(brain: Mask, spacing: Spacing, width_mm: float) -> Mask:
    """Where the braincase can be. The width is rounded up to whole pixels."""
    pixel = min(spacing[1:])
    return dilate(brain, disc(float(np.ceil(width_mm / pixel - 1e-6)) * pixel, spacing)) & ~brain


def drop_fragments(skull: Mask, spacing: Spacing, feret_mm: float) -> Mask:
    """Remove each piece of a slice whose largest caliper width is under `feret_mm`."""
    pieces, count = ndi.label(skull, IN_PLANE)
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    kept = np.zeros(count + 1, bool)
    for number, box in enumerate(ndi.find_objects(pieces), 1):
        outline = (np.argwhere(pieces[box][0] == number)[:, None] + corners).reshape(-1, 2) * spacing[1:]
        kept[number] = distance.pdist(outline[ConvexHull(outline).vertices]).max() >= feret_mm
    return np.asarray(kept[pieces])


def drop_isolated(skull: Mask) -> Mask:
    """Remove each piece that overlaps no bone in a neighbouring slice (algorithm 2)."""
    supported = np.zeros_like(skull)
    supported[1:] = skull[:-1]
    supported[:-1] |= skull[1:]
    pieces, _ = ndi.label(skull, IN_PLANE)
    return np.isin(pieces, pieces[skull & supported])


def close_gaps(skull: Mask, allowed: Mask, spacing: Spacing, gap_mm: float, tolerance_mm: float) -> Mask:
    """Join the pieces of each slice across gaps of up to `gap_mm`, within `allowed` (algorithm 3).

    Gaps are closed from the shortest up, and only between pieces that are not yet joined: otherwise
    a bridge would pass beside every small piece that lies between two larger ones.
    """
    closed = skull.copy()
    for section, room in zip(closed, allowed, strict=True):
        pieces, count = ndi.label(section, np.ones((3, 3)))
        trees = [KDTree(np.argwhere(pieces == number + 1) * spacing[1:]) for number in range(count)]
        gaps = sorted(
            (float(_distances(trees[a], trees[b].data, gap_mm).min()), a, b) for a, b in combinations(range(count), 2)
        )
        free = np.argwhere(room & ~section)
        group = np.arange(count)
        for width, a, b in gaps:
            if width <= gap_mm and group[a] != group[b]:
                longest = width + tolerance_mm
                path = sum(_distances(trees[end], free * spacing[1:], longest) for end in (a, b))
                section[tuple(free[path <= longest].T)] = True
                group[group == group[a]] = group[b]
    return closed


def _distances(piece: KDTree, points: Vector, limit_mm: float) -> Vector:
    return np.asarray(piece.query(points, distance_upper_bound=limit_mm + 1e-6)[0])
