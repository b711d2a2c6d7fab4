"""A result in a few lines, the same in the terminal, on the page and in Slicer."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..head.result import Result

THICKNESS_RANGE_MM = (0.0, 0.6)


def figure_lines(result: "Result") -> list[str]:
    figures = result.measurements
    lines = [
        f"Brain: {figures['brain_volume_mm3']:.0f} mm³",
        f"Skull: {figures['skull_volume_mm3']:.0f} mm³",
        f"Roof: {figures['roof_thickness_mm']:.2f} mm thick"
        f" (mostly {figures['roof_thickness_p10_mm']:.2f} to {figures['roof_thickness_p90_mm']:.2f})",
    ]
    if result.thickness_doubt is not None:
        lines.append(f"Its doubt: {figures['roof_doubt_mm']:.2f} mm")
    if figures["roof_assumed_share"]:
        lines.append(f"Assumed: {figures['roof_assumed_share']:.0%} of the roof")
    if landmarks := result.stereotaxic:
        place = ", ".join(f"{value:.2f}" for value in landmarks.bregma_ras_mm)
        how = "as placed" if landmarks.placed_by_user else "estimated"
        lines.append(f"Bregma (R, A, S): {place}, {how}, within {landmarks.doubt_mm:.1f} mm")
    return lines


def summary_lines(result: "Result") -> list[str]:
    checks = [f"Check {entry.axis} = {entry.index}: {entry.reason}" for entry in result.slices_to_check]
    return [*figure_lines(result), *checks, *result.notes]


def plan_rows(answers: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A plan's answers as (name, value) text, the most needed first."""

    def span(key: str, digits: int) -> str:
        return " to ".join(f"{value:.{digits}f}" for value in answers[key])

    rows = [
        (
            "Set in water",
            f"{answers['water_pressure_to_set_mpa']:.3f} MPa (range {span('water_pressure_to_set_range_mpa', 3)})",
        ),
        (
            "to get in the brain",
            f"{answers['wanted_pressure_mpa']:.3f} MPa, mechanical index {answers['wanted_mechanical_index']:.2f}",
        ),
        ("Transmission", f"{answers['transmission']:.2f} (range {span('transmission_range', 2)})"),
        (
            "Peak in the brain",
            f"{answers['peak_pressure_mpa']:.3f} MPa for {answers['water_pressure_mpa']:.3f} MPa in water",
        ),
        ("Mechanical index", f"{answers['mechanical_index']:.2f} at that peak"),
        ("At the target", f"{answers['target_pressure_mpa']:.3f} MPa"),
        ("Target (R, A, S)", ", ".join(f"{value:.2f}" for value in answers["target_ras_mm"])),
        ("Focus (R, A, S)", ", ".join(f"{value:.2f}" for value in answers["focus_ras_mm"])),
        (
            "Focus shift",
            f"{answers['focus_shift_mm']:.2f} mm by the head; {answers['focus_offset_mm']:.2f} mm from the target",
        ),
        (
            "Focus at -6 dB",
            " x ".join(f"{value:.1f}" for value in answers["focus_size_mm"])
            + f" mm, {answers['focus_volume_mm3']:.1f} mm³",
        ),
        ("Bone under the beam", f"{answers['bone_thickness_mm']:.2f} mm, met at {answers['incidence_degrees']:.0f}°"),
    ]
    if unsteered := answers.get("unsteered_water_pressure_to_set_mpa"):
        rows.insert(2, ("The same drive, unsteered", f"{unsteered:.3f} MPa in water"))
    if shares := answers.get("focus_tissue_shares"):
        doubted = any(text.startswith("Tissues:") for text in answers["warnings"])
        spelt = ", ".join(f"{share:.0%} {name}" for name, share in shares.items())
        rows.append(("Focus lies in", f"{spelt} (doubtful)" if doubted else spelt))
    if tilt := answers.get("best_tilt"):
        angles = f"{tilt['tilt_rostral_degrees']:.0f}° to the nose, {tilt['tilt_right_degrees']:.0f}° to the right"
        rows.append(("Best tilt", f"{angles}: transmission {tilt['transmission']:.2f}"))
    return rows


def registration_lines(figures: Mapping[str, float]) -> list[str]:
    return [
        f"Overlap of the brains (Dice): {figures['brain_dice']:.3f}",
        f"Volume conservation: {figures['volume_conservation']:.3f}",
        f"Smoothness conservation: {figures['smoothness_conservation']:.3f}",
    ]


def score_lines(scores: Mapping[str, Mapping[str, float | None]]) -> list[str]:
    def spelt(name: str, value: float | None) -> str:
        return f"{name} " + (
            "undefined" if value is None else f"{value:.0f}" if name.endswith("_um") else f"{value:.3f}"
        )

    return [
        f"{region.capitalize()}: " + ", ".join(spelt(*pair) for pair in figures.items())
        for region, figures in scores.items()
    ]
