"""The figure of a parameter search."""

from pathlib import Path

from matplotlib.figure import Figure

from ..evaluation.tuning import BRAIN_RADII_MM, Tuning


def draw_score_maps(tuning: Tuning, path: Path) -> None:
    figure = Figure(figsize=(16, 4), layout="constrained")
    brain, *maps = figure.subplots(1, 4)
    brain.plot(BRAIN_RADII_MM, tuning.brain.T, "o-", color="0.5")
    brain.axvline(tuning.settings.pcnn_radius_mm, color="red")
    brain.set(title="Brain, each scan", xlabel="3D-PCNN radius (mm)", ylabel="Matthews correlation")
    scores = {"Skull": tuning.skull, "Cap": tuning.cap, "Mean of skull and cap": (tuning.skull + tuning.cap) / 2}
    for axes, (title, values) in zip(maps, scores.items(), strict=True):
        figure.colorbar(axes.pcolormesh(tuning.radii_mm, tuning.radii_mm, values.mean(0), shading="nearest"))
        axes.plot(tuning.settings.top_hat_radius_mm, tuning.settings.closing_radius_mm, "r+", markersize=14)
        axes.set(title=title, xlabel="Top-hat radius (mm)", ylabel="Closing radius (mm)")
    figure.savefig(path, dpi=100)
