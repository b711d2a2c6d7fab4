"""A plan in words, the same in the terminal, on the page and in Slicer. All of it is of one dose: the wanted one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .. import __version__
from ..ultrasound.planning import Plan
from ..ultrasound.settings import media_of

Answers = Mapping[str, Any]
Row = tuple[str, str]
LEAST_SHARE = 0.05


def plan_rows(plan: Plan) -> list[Row]:
    """As (name, value), the most needed first."""
    answers = plan.answers
    return [*_dose_rows(answers), *_place_rows(answers), *_beam_rows(answers), *_exposure_rows(plan)]


def all_warnings(plan: Plan) -> list[str]:
    return [*plan.answers["warnings"], *(f"Segmentation: {text}" for text in plan.answers["segmentation_warnings"])]


def shared_warnings(plans: Sequence[Plan]) -> list[str]:
    """Those that every plan has, which need be said only once."""
    return [text for text in all_warnings(plans[0]) if all(text in all_warnings(each) for each in plans)]


def coverage_line(figures: Answers) -> str:
    hit = list(figures["outside_by_region_mm3"].items())[:4]
    where = " (" + ", ".join(f"{volume:.1f} {name}" for name, volume in hit) + ")" if hit else ""
    return (
        f"{figures['covered_share']:.0%} of the {figures['region']} ({figures['volume_mm3']:.1f} mm³) gets at least"
        f" half the pressure, and so do {figures['outside_mm3']:.1f} mm³ outside it{where}."
    )


def _numbers(values: Sequence[float], digits: int = 2, between: str = ", ") -> str:
    return between.join(f"{round(value, digits) + 0.0:.{digits}f}" for value in values)


def _shares(shares: Mapping[str, float]) -> str:
    return ", ".join(
        f"{share:.0%} {name}" for name, share in shares.items() if share >= min(LEAST_SHARE, max(shares.values()))
    )


def _dose_rows(answers: Answers) -> Iterator[Row]:
    span, wanted = _numbers(answers["water_pressure_to_set_range_mpa"], 3, " to "), answers["wanted_pressure_mpa"]
    yield "Set in water", f"{answers['water_pressure_to_set_mpa']:.3f} MPa (range {span})"
    yield "to get in the brain", f"{wanted:.3f} MPa, mechanical index {answers['wanted_mechanical_index']:.2f}"
    if volts := answers.get("volts_to_set"):
        yield (
            "That drive in volts",
            f"{volts:.4g} V (range {' to '.join(f'{each:.4g}' for each in answers['volts_to_set_range'])})",
        )
    if unsteered := answers.get("unsteered_water_pressure_to_set_mpa"):
        yield "That drive, unsteered", f"{unsteered:.3f} MPa in water"
    yield "The animal may get", f"up to {answers['highest_pressure_mpa']:.3f} MPa, with echoes and the clearest skull"
    in_volts = f", or {answers['safe_volts']:.4g} V" if volts else ""
    yield f"To stay under {wanted:g} MPa", f"set {answers['safe_water_pressure_mpa']:.3f} MPa in water{in_volts}"
    if highest := answers.get("own_drive_highest_pressure_mpa"):
        own = f"{answers['water_pressure_mpa']:.3f} MPa in water would give {answers['peak_pressure_mpa']:.3f} MPa"
        yield "Your own drive", f"{own}, at most {highest:.3f}"


def _place_rows(answers: Answers) -> Iterator[Row]:
    yield "Target (R, A, S)", _numbers(answers["target_ras_mm"])
    if stereotaxic := answers["target_stereotaxic_mm"]:
        yield (
            "Target (AP, ML, DV)",
            f"{_numbers(stereotaxic)} from bregma, within {answers['stereotaxic_doubt_mm']:.1f} mm",
        )
    if region := answers.get("target_region"):
        yield "Target lies in", region
        yield "Regions in the focus", _shares(answers["focus_region_shares"])
    if shares := answers.get("focus_tissue_shares"):
        doubted = any(text.startswith("Tissues:") for text in answers["warnings"])
        spelt = ", ".join(f"{share:.0%} {name}" for name, share in shares.items())
        yield "Focus lies in", f"{spelt} (doubtful)" if doubted else spelt
    if any(offset := answers["bowl_offset_mm"]):
        yield "Move the bowl by", "{:.2f} mm to the nose, {:.2f} to the right, {:.2f} down".format(*offset)
        yield "Bowl's focus (R, A, S)", _numbers(answers["bowl_focus_ras_mm"])


def _beam_rows(answers: Answers) -> Iterator[Row]:
    yield "At the target", f"{answers['wanted_pressure_mpa'] * answers['target_share_of_peak']:.3f} MPa"
    yield "Peak (R, A, S)", f"{_numbers(answers['focus_ras_mm'])}; {answers['focus_offset_mm']:.2f} mm from the target"
    size = _numbers(answers["focus_size_mm"], 1, " x ")
    yield "Focus at -6 dB", f"{size} mm; {answers['focus_volume_mm3']:.1f} mm³ of brain"
    yield "Transmission", f"{answers['transmission']:.2f} (range {_numbers(answers['transmission_range'], 2, ' to ')})"
    yield "Bone under the beam", f"{answers['bone_thickness_mm']:.2f} mm, met at {answers['incidence_degrees']:.0f}°"
    yield "Echo gain", f"{answers['echo_gain']:.2f}; {answers['base_share_over_air']:.0%} of the base lies over air"
    if tilt := answers.get("best_tilt"):
        angles = f"{tilt['tilt_rostral_degrees']:.0f}° to the nose, {tilt['tilt_right_degrees']:.0f}° to the right"
        yield "Best tilt", f"{angles}: transmission {tilt['transmission']:.2f}"


def _exposure_rows(plan: Plan) -> Iterator[Row]:
    answers, settings = plan.answers, plan.settings
    if settings.burst_ms:
        yield (
            "Bursts",
            f"{settings.burst_ms:g} ms at {settings.prf_hz:g} Hz; duty cycle {100 * answers['duty_cycle']:.3g}%",
        )
        yield "Intensities", f"ISPPA {answers['isppa_w_cm2']:.3g} W/cm², ISPTA {answers['ispta_mw_cm2']:.1f} mW/cm²"
    if settings.duration_s:
        rises = ", ".join(f"{answers[f'temperature_rise_{part}_c']:.2g} °C in {part}" for part in ("brain", "bone"))
        yield f"Warming in {settings.duration_s:g} s", rises


def methods_paragraph(plan: Plan) -> str:
    return " ".join(_methods_sentences(plan))


def _methods_sentences(plan: Plan) -> Iterator[str]:
    answers, bowl, settings = plan.answers, plan.transducer, plan.settings
    bone = media_of(settings)[1]
    corrected = ", and corrected by hand" if plan.result.edited else ""
    yield f"Skull and brain were segmented from the animal's MRI with MouseSkullSeg {__version__}{corrected}."
    place = answers["target_stereotaxic_mm"]
    where = "AP {:.1f}, ML {:.1f}, DV {:.1f} mm from bregma".format(*place) if place else "the target"
    if place and not (plan.result.stereotaxic and plan.result.stereotaxic.placed_by_user):
        where += ", which was estimated from the head's shape"
    yield (
        f"A focused transducer ({bowl.frequency_mhz:g} MHz, aperture {bowl.aperture_mm:g} mm, radius of curvature"
        f" {bowl.radius_mm:g} mm) was aimed at {where}."
    )
    kind = (
        f"an elastic plate ({bone.speed_m_s:g} m/s, shear {bone.shear_speed_m_s:g} m/s"
        if bone.shear_speed_m_s
        else f"a fluid plate ({bone.speed_m_s:g} m/s"
    )
    yield (
        f"The field was simulated by a linear plane-wave model, with the skull ({answers['bone_thickness_mm']:.2f} mm"
        f" under the beam) as {kind}, {bone.density_kg_m3:g} kg/m³, {bone.attenuation_db_cm_mhz:g} dB/cm/MHz)."
    )
    yield (
        f"Pressure transmission was estimated at {answers['transmission']:.2f} (range"
        f" {_numbers(answers['transmission_range'], 2, ' to ')}), so that"
        f" {answers['water_pressure_to_set_mpa']:.2f} MPa in water gives a peak of {settings.wanted_mpa:g} MPa in the"
        f" brain (mechanical index {answers['wanted_mechanical_index']:.2f}), or at most"
        f" {answers['highest_pressure_mpa']:.2f} MPa with echoes from the skull base."
    )
    if settings.burst_ms:
        yield (
            f"Bursts of {settings.burst_ms:g} ms were repeated at {settings.prf_hz:g} Hz (duty cycle"
            f" {100 * answers['duty_cycle']:.3g}%, ISPPA {answers['isppa_w_cm2']:.3g} W/cm², ISPTA"
            f" {answers['ispta_mw_cm2']:.1f} mW/cm²)."
        )
    if settings.duration_s:
        yield (
            f"Over {settings.duration_s:g} s, Pennes's equation gives a rise of"
            f" {answers['temperature_rise_brain_c']:.2g} °C in the brain and"
            f" {answers['temperature_rise_bone_c']:.2g} °C in the skull."
        )
    yield "These figures are simulated, not measured."
