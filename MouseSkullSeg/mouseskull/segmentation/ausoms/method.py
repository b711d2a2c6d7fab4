"""The published method, AuSoMS (Springer 2021, chapter 3; Hopp et al.). docs/methods.md lists the departures."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...core.arrays import Image, Mask, Spacing
from ...core.frame import SliceView
from ...core.morphology import close, disc
from ...core.progress import Stages, Tick
from ...core.settings import Settings
from ..found import Found, Whereabouts
from . import dark_structures, pieces
from .contrast import equalise, normalise, stretch
from .denoise import denoise
from .mico import correct_bias
from .pcnn import extract_brain
from .selection import central_pieces, most_typical_slices

Kept = dict[str, Image | Mask]
THIN_LINE_MM = 0.16
"""A roof this thin is only half dark, and is deepened so that 3D-PCNN does not cross it."""


def find(
    image: Image, spacing: Spacing, where: Whereabouts, brain: Mask | None, settings: Settings, stages: Stages
) -> Found:
    """Find the skull, and the brain unless it is given. As published, it makes no use of `where`."""
    view, kept = SliceView(spacing), Kept()
    with stages("Enhancing", 0.45) as tick:
        enhanced = kept["enhanced"] = enhance(view(image), view.spacing, settings, tick)
    with stages("Finding the brain", 0.8) as tick:
        brain = find_brain(enhanced, view.spacing, settings, kept, tick) if brain is None else view(brain)
    with stages("Finding the skull", 0.9):
        skull = find_skull(enhanced, brain, view.spacing, settings, kept)
    intermediates = {name: view(array) for name, array in kept.items()}
    return Found(view(brain), view(skull).astype(np.float32), np.zeros(image.shape, bool), intermediates=intermediates)


def enhance(image: Image, spacing: Spacing, settings: Settings, tick: Tick) -> Image:
    def one(section: Image) -> Image:
        section = stretch(equalise(section, spacing[1:], settings.clahe_tile_mm, settings.clahe_clip_limit))
        return denoise(section, min(spacing[1:]), settings.denoise_search_mm, settings.denoise_patch_mm)

    sections = []
    pool = ThreadPoolExecutor(2)
    try:
        for section in pool.map(one, normalise(image)):
            sections.append(section)
            tick(len(sections) / len(image))
    finally:
        pool.shutdown(cancel_futures=True)
    return np.stack(sections)


def find_brain(enhanced: Image, spacing: Spacing, settings: Settings, kept: Kept, tick: Tick) -> Mask:
    rng = np.random.default_rng(settings.seed)
    volumes = settings.brain_min_mm3, settings.brain_max_mm3
    runs: list[Mask] = []
    for _ in range(settings.brain_runs):
        corrected = kept["bias_corrected"] = correct_bias(enhanced, settings.mico_iterations, rng)
        corrected = np.maximum(corrected - dark_structures.black_top_hat(corrected, spacing, THIN_LINE_MM), 0)
        run = kept["pcnn"] = extract_brain(
            corrected,
            spacing,
            settings.pcnn_radius_mm,
            volumes,
            lambda share: tick((len(runs) + share) / settings.brain_runs),
        )
        runs.append(central_pieces(run))
    return most_typical_slices(runs)


def find_skull(enhanced: Image, brain: Mask, spacing: Spacing, settings: Settings, kept: Kept) -> Mask:
    top_hat = kept["top_hat"] = dark_structures.black_top_hat(enhanced, spacing, settings.top_hat_radius_mm)
    dark = kept["otsu_closed"] = close(
        dark_structures.above_otsu(top_hat, settings.otsu_share), disc(settings.closing_radius_mm, spacing)
    )
    dark = kept["locally_dark"] = dark & dark_structures.locally_dark(enhanced, spacing, settings.adaptive_window_mm)
    band = kept["band"] = pieces.band_around(brain, spacing, settings.band_mm)
    dark = kept["largest_dark"] = dark_structures.largest_in_each_slice(dark & band, settings.dark_pieces)
    skull = kept["without_fragments"] = pieces.drop_fragments(dark, spacing, settings.feret_mm)
    skull = kept["without_isolated"] = pieces.drop_isolated(skull)
    return pieces.close_gaps(skull, band, spacing, settings.gap_mm, settings.gap_tolerance_mm)
