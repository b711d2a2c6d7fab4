"""Bias field correction by multiplicative intrinsic component optimisation (Li, Gore and Davatzikos 2014)."""

import numpy as np
from numpy.polynomial.legendre import legvander

from ...core.arrays import Image, Mask
from .contrast import normalise

CLASSES = 3
DEGREE = 3


def correct_bias(image: Image, iterations: int, rng: np.random.Generator) -> Image:
    """Correct each slice, and scale the whole to 0..1. Air is left out of the fit."""
    from skimage.filters import threshold_otsu

    if iterations:
        image = np.stack(
            [_correct(section, section > threshold_otsu(section) / 2, iterations, rng) for section in image]
        )
    return normalise(image)


def _correct(section: Image, region: Mask, iterations: int, rng: np.random.Generator) -> Image:
    """Divide one slice by the smooth field that best turns `region` into a few constant classes."""
    if region.sum() < 100:
        return section
    along, across = (legvander(np.linspace(-1, 1, size), DEGREE) for size in section.shape)
    basis = np.stack(
        [np.outer(along[:, a], across[:, b]) for a in range(DEGREE + 1) for b in range(DEGREE + 1 - a)], axis=-1
    )
    terms, values = basis[region], section[region].astype(float)
    field = np.ones(len(values))
    means = np.quantile(values, (np.arange(CLASSES) + rng.uniform(0.25, 0.75, CLASSES)) / CLASSES)
    for _ in range(iterations):
        for _ in range(2):
            member = np.abs(values[:, None] - field[:, None] * means).argmin(1)
            weight = np.bincount(member, field**2, CLASSES)
            means = np.where(weight > 0, np.bincount(member, field * values, CLASSES) / (weight + 1e-12), means)
        design = terms * means[member, None]
        weights = np.linalg.lstsq(design.T @ design, design.T @ values, rcond=None)[0]
        field = terms @ weights
    # A polynomial runs wild outside the region that it was fitted to.
    whole = np.clip(basis @ weights, *np.percentile(field, [1, 99])) / np.average(field, weights=values**2)
    return np.asarray(section / np.maximum(whole, 0.1), np.float32)
