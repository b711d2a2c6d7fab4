"""How well a result agrees with a reference on the same grid."""

import numpy as np
from scipy import ndimage as ndi

from ..core.arrays import Mask, Spacing
from ..core.errors import InputError
from ..core.morphology import bounding_box
from ..head.result import Result
from ..head.roof import find_roof
from .reference import Reference

BRAINCASE_MM = 0.7
Scores = dict[str, dict[str, float | None]]


def overlap(found: Mask, truth: Mask) -> dict[str, float | None]:
    """Containment is the share of the reference that was found (Carass 2011). Undefined scores are None."""
    both = float(np.count_nonzero(found & truth))
    extra, missed = np.count_nonzero(found) - both, np.count_nonzero(truth) - both
    neither = found.size - both - extra - missed
    spread = np.sqrt((both + extra) * (both + missed) * (neither + extra) * (neither + missed))
    return {
        "dice": _ratio(2 * both, 2 * both + extra + missed),
        "mcc": _ratio(both * neither - extra * missed, spread) or 0.0,
        "jaccard": _ratio(both, both + extra + missed),
        "containment": _ratio(both, both + missed),
    }


def surface_distances(found: Mask, truth: Mask, spacing: Spacing) -> dict[str, float | None]:
    """From each surface voxel of either mask to the other's nearest, in millimetres."""
    names = ("mean_distance_mm", "distance_p95_mm", "hausdorff_mm")
    if not found.any() or not truth.any():
        return dict.fromkeys(names)
    box = bounding_box(found | truth, 0, spacing)
    first, second = (mask[box] & ~ndi.binary_erosion(mask[box]) for mask in (found, truth))
    gaps = np.concatenate([ndi.distance_transform_edt(~a, spacing)[b] for a, b in ((first, second), (second, first))])
    return dict(zip(names, map(float, (gaps.mean(), np.percentile(gaps, 95), gaps.max())), strict=True))


def regions(result: Result, reference: Result | Reference) -> dict[str, tuple[Mask, Mask, Mask]]:
    """For brain, skull and cap: what was found, the reference, and where they are compared. Upright arrays.

    Reference bone outside its `braincase` is left out; by default that is bone over 0.7 mm from the reference's brain.
    """
    upright, spacing = result.frame.upright, result.frame.spacing
    brain, skull = upright(reference.brain), upright(reference.skull)
    everywhere = np.ones_like(brain)
    found = {"brain": (upright(result.brain), brain, everywhere)} if brain.any() else {}
    if skull.any():
        braincase = getattr(reference, "braincase", None)
        anchor = brain if brain.any() else upright(result.brain)
        if not anchor.any():
            raise InputError("Neither segmentation has a brain, by which the braincase is defined; draw one.")
        judged = ~skull | (_near(anchor, spacing) if braincase is None else upright(braincase))
        dorsal = (np.arange(brain.shape[1]) > np.nonzero(anchor)[1].mean())[:, None]
        found |= {
            name: (upright(result.skull), skull, where) for name, where in (("skull", judged), ("cap", judged & dorsal))
        }
    return found


def score(result: Result, reference: Result | Reference, distances: bool = True) -> Scores:
    spacing, upright = result.frame.spacing, result.frame.upright
    scores = {}
    for name, (found, truth, where) in regions(result, reference).items():
        scores[name] = overlap(found[where], truth[where])
        if distances:
            scores[name] |= surface_distances(found & where, truth & where, spacing)
    if "cap" in scores:
        roof = find_roof(upright(reference.brain if "brain" in scores else result.brain), spacing)
        errors = 1000 * roof.crossed(upright(result.skull_fraction - reference.skull_fraction))[roof.window]
        scores["roof"] = {"error_um": float(np.abs(errors).mean()), "bias_um": float(errors.mean())}
    return scores


def _near(brain: Mask, spacing: Spacing) -> Mask:
    """A voxel of brain stands for its whole slab, so a neighbouring slice is only half a step away."""
    reach = [step / 2 if step > BRAINCASE_MM / 2 else step for step in spacing]
    return np.asarray(ndi.distance_transform_edt(~brain, reach) <= BRAINCASE_MM + min(spacing) / 2)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
