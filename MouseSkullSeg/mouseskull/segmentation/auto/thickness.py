"""The roof's thickness and its doubt, from what the scan shows and what is typical. Maps are over [rostral, right]."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Image, Mask
from ...head.roof import Roof, smooth_within

TYPICAL_MM = 0.2
"""The median over the roof window, in an animal of which nothing can be measured."""
# Standard deviations of the logarithm of the thickness.
BETWEEN_ANIMALS, BETWEEN_PLACES, SCALE_AT_BEST = 0.4, 0.35, 0.08
UNSEEN_MM = 0.2
"""The network's standard deviation where it sees nothing, and answers with the mean of all that it was taught."""
PATCH_MM2 = 4.0
"""Errors are alike over about this much of the roof."""
NINE_IN_TEN = 1.64
THINNEST_MM = 0.07


class Estimate(NamedTuple):
    thickness: Image
    doubt: Image
    """Nine errors in ten are expected to be smaller."""
    measured_share: Image
    """From 0, where the thickness is only typical, to 1."""


def combine(
    measured: Image, spread: Image, pattern: Image, lines: Mask, roof: Roof, given_mm: float | None
) -> Estimate:
    """Weigh a measurement of this standard deviation against the typical pattern, scaled to this animal.

    `given_mm` is the user's own figure for the median of what cannot be measured.
    """
    pattern = np.maximum(pattern, THINNEST_MM)
    evidence = np.maximum(1 / spread**2 - 1 / UNSEEN_MM**2, 0)
    scale, scale_spread = _scale(measured, evidence, pattern, lines, roof)
    typical = scale * pattern
    prior = 1 / (typical**2 * (BETWEEN_PLACES**2 + scale_spread**2) + 0.03**2)
    share = evidence / (evidence + prior)
    unmeasured = lines & (share < 0.5)
    if given_mm is not None and unmeasured.any():
        among = unmeasured & roof.window if (unmeasured & roof.window).any() else unmeasured
        typical = np.where(unmeasured, pattern * given_mm / np.median(pattern[among]), typical)
        share = np.where(unmeasured, 0, share)
    # Only slow differences are drawn towards the typical, so that the scan's own detail stays.
    pull = smooth_within((1 - share) * (typical - measured), lines, 0.15, roof.spacing)
    # On a slope, one line crosses too much of the wall for its thickness to be moved cleanly.
    pull *= np.clip((roof.cosine - 0.6) / 0.25, 0, 1)
    thickness = np.where(unmeasured, typical + share * (measured - typical), measured + pull)
    doubt = NINE_IN_TEN * np.sqrt(share * spread**2 * (share > 0) + (1 - share) / prior * (1 - share))
    return Estimate(np.maximum(thickness, THINNEST_MM), doubt, share)


def _scale(measured: Image, evidence: Image, pattern: Image, lines: Mask, roof: Roof) -> tuple[float, float]:
    """This animal's thickness over the pattern's, and the standard deviation of its logarithm."""
    usual = np.log(TYPICAL_MM / np.median(pattern[roof.window]))
    seen = lines & (evidence > 0) & (measured > THINNEST_MM / 2) & (roof.cosine > 0.7)
    if not seen.any():
        return float(np.exp(usual)), BETWEEN_ANIMALS
    weights = 1 / (1 / (evidence * measured**2)[seen] + BETWEEN_PLACES**2)
    ratios = np.log(measured / pattern, where=seen, out=np.zeros_like(measured))[seen]
    own = np.quantile(ratios, 0.5, weights=weights, method="inverted_cdf")
    # Blur errs alike everywhere, so more roof cannot make up for it.
    shared = np.average(1 / (evidence * measured**2)[seen], weights=weights) / 12
    precision = 1 / (PATCH_MM2 / (weights.sum() * roof.spacing[0] * roof.spacing[2]) + shared + SCALE_AT_BEST**2)
    total = precision + 1 / BETWEEN_ANIMALS**2
    return float(np.exp((own * precision + usual / BETWEEN_ANIMALS**2) / total)), float(total**-0.5)


def with_thickness(bone: Image, roof: Roof, lines: Mask, thickness: Image, anew: Mask) -> Image:
    """Move the roof's outer surface along `lines`. Where it is laid `anew`, it starts from the brain."""
    rows = np.arange(bone.shape[1])[:, None]
    column = lines[:, None] & roof.near(bone.shape[1]) & (roof.heights(bone.shape[1]) > -0.3)
    own = np.where(column & ~anew[:, None], bone, np.float32(0))
    beneath = np.where(column, 0, bone * roof.near(bone.shape[1])).sum(1)
    wanted = np.maximum(thickness / np.maximum(roof.cosine, 0.1) / roof.spacing[1] - beneath, 0)[:, None].astype(
        np.float32
    )

    own = np.clip(wanted - (own.cumsum(1) - own), 0, own)
    total = own.sum(1, keepdims=True)
    middle = np.where(
        total > 0.2, (own * rows).sum(1, keepdims=True) / np.maximum(total, 0.2), roof.lining[:, None] + 1
    )
    room = np.where(column & (rows >= np.maximum(np.rint(middle), roof.top[:, None] + 1)), 1 - own, np.float32(0))
    own += np.clip(wanted - total - (room.cumsum(1) - room), 0, room)
    return np.where(column, own, bone)
