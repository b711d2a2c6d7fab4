"""The figure of a parameter search."""

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw

from ..core.arrays import Vector
from ..evaluation.tuning import BRAIN_RADII_MM, Tuning
from .canvas import FAINT, PAPER, colour_bar, coloured, enlarged, picture, write

SIDE, LEFT, TOP = 320, 60, 56
PANEL_SIZE = (410, 490)
BEST = (255, 60, 60)


def draw_score_maps(tuning: Tuning) -> Pillow.Image:
    """The brain's score by radius, and maps of the skull's by two radii. The chosen settings are marked in red."""
    maps = {"Skull": tuning.skull, "Cap": tuning.cap, "Mean of skull and cap": (tuning.skull + tuning.cap) / 2}
    panels = [_brain_curves(tuning), *(_score_map(tuning, title, scores.mean(0)) for title, scores in maps.items())]
    page = Pillow.new("RGB", (PANEL_SIZE[0] * len(panels), PANEL_SIZE[1]))
    for number, panel in enumerate(panels):
        page.paste(panel, (number * PANEL_SIZE[0], 0))
    return page


def _panel(title: str, across: str, up: str) -> Pillow.Image:
    panel = Pillow.new("RGB", PANEL_SIZE, PAPER)
    write(panel, LEFT, 8, title, 17)
    write(panel, 8, TOP - 22, up, 13, FAINT)
    write(panel, LEFT + SIDE / 2, TOP + SIDE + 24, across, 13, FAINT, "ma")
    return panel


def _label_across(panel: Pillow.Image, x: float, value: float) -> None:
    write(panel, x, TOP + SIDE + 6, f"{value:.2f}", 13, FAINT, "ma")


def _label_up(panel: Pillow.Image, y: float, value: float) -> None:
    write(panel, LEFT - 6, y, f"{value:.2f}", 13, FAINT, "rm")


def _brain_curves(tuning: Tuning) -> Pillow.Image:
    panel = _panel("Brain, each scan", "3D-PCNN radius (mm)", "Matthews correlation")
    pen = ImageDraw.Draw(panel)
    pen.rectangle((LEFT, TOP, LEFT + SIDE, TOP + SIDE), outline=FAINT)
    scores = tuning.brain.min() - 0.005, tuning.brain.max() + 0.005
    rows, columns = (TOP + SIDE - 15, TOP + 15), (LEFT + 15, LEFT + SIDE - 15)
    xs = np.interp(BRAIN_RADII_MM, BRAIN_RADII_MM[[0, -1]], columns)
    chosen = float(np.interp(tuning.settings.pcnn_radius_mm, BRAIN_RADII_MM, xs))
    pen.line((chosen, TOP, chosen, TOP + SIDE), BEST, 2)
    for curve in tuning.brain:
        points = list(zip(xs.tolist(), np.interp(curve, scores, rows).tolist(), strict=True))
        pen.line(points, FAINT, 2)
        for x, y in points:
            pen.ellipse((x - 4, y - 4, x + 4, y + 4), FAINT)
    for x, radius in zip(xs, BRAIN_RADII_MM, strict=True):
        _label_across(panel, x, radius)
    for y, score in zip(rows, scores, strict=True):
        _label_up(panel, y, score)
    return panel


def _score_map(tuning: Tuning, title: str, scores: Vector) -> Pillow.Image:
    panel = _panel(title, "Top-hat radius (mm)", "Closing radius (mm)")
    low, high = float(scores.min()), float(scores.max())
    shares = (scores - low) / ((high - low) or 1)
    panel.paste(picture(coloured(enlarged(shares, (SIDE, SIDE), smooth=False))), (LEFT, TOP))
    colour_bar(panel, LEFT, TOP + SIDE + 56, SIDE, (low, high), "", FAINT)
    radii = tuning.radii_mm
    centres = (np.arange(len(radii)) + 0.5) * SIDE / len(radii)
    for index in {0, len(radii) // 2, len(radii) - 1}:
        _label_across(panel, LEFT + centres[index], radii[index])
        _label_up(panel, TOP + SIDE - centres[index], radii[index])
    x = LEFT + float(np.interp(tuning.settings.top_hat_radius_mm, radii, centres))
    y = TOP + SIDE - float(np.interp(tuning.settings.closing_radius_mm, radii, centres))
    ImageDraw.Draw(panel).ellipse((x - 6, y - 6, x + 6, y + 6), outline=BEST, width=3)
    return panel
