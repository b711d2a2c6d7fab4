"""What a plan warns of."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .settings import PlanSettings
from .simulation import Simulation
from .target import Target

STEEP_DEGREES, THICK_MM, FAR_MM, LEANING_DEGREES = 30.0, 0.5, 1.0, 10.0
FEWEST_WAVELENGTHS, CHECKED_TO_MHZ = 8, 3.0
ECHO_GAIN, LONG_FOCUS_MM = 1.25, 10.0
# ITRUSST's bounds of low risk, for people and without bubbles (Aubry et al., arXiv:2311.05359).
WARM_C, HIGH_INDEX = 2.0, 1.9


def about_dose(answers: dict[str, Any], settings: PlanSettings, has_image: bool) -> Iterator[str]:
    wanted, highest = settings.wanted_mpa, answers["highest_pressure_mpa"]
    if answers["echo_gain"] > ECHO_GAIN:
        yield (
            f"Echoes from the skull's base can raise the peak by {answers['echo_gain'] - 1:.0%}, so the animal may get"
            f" {highest:.2f} MPa; to stay under {wanted:g} MPa, set"
            f" {answers['safe_water_pressure_mpa']:.3f} MPa in water."
        )
        if answers["base_share_assumed"] > 0.5:
            yield "The result has no skull base under the beam, so the echoes are those of a typical one."
    if not has_image:
        yield "The result has no image, so air below the skull, which strengthens the echoes, could not be seen."
    if settings.water_mpa and answers["peak_pressure_mpa"] > 1.05 * wanted:
        yield (
            f"Your own drive of {settings.water_mpa:g} MPa gives {answers['peak_pressure_mpa']:.2f} MPa in the"
            f" brain, and not the wanted {wanted:g}; lower it, or ask for that pressure."
        )
    if answers["wanted_mechanical_index"] > HIGH_INDEX:
        yield f"The mechanical index is over {HIGH_INDEX}, where tissue may tear without bubbles; check the pressure."
    if (rise := answers.get("temperature_rise_c", 0)) > WARM_C:
        yield f"The head may warm by {rise:.1f} °C; lower the pressure, the duty cycle or the duration."


def about_skull(answers: dict[str, Any]) -> Iterator[str]:
    if (share := answers["beam_share_assumed"]) > 0.02:
        yield (
            f"{share:.0%} of the beam crosses assumed bone, whose thickness was not measured;"
            " go by the range, not the single figure."
        )
    if (share := answers["beam_share_outside_scan"]) > 0.02:
        yield (
            f"{share:.0%} of the beam enters outside the scanned slab, where the skull was extended from its edge;"
            " scan a wider slab."
        )
    if (share := answers["beam_share_without_bone"]) > 0.1:
        yield f"{share:.0%} of the beam meets no bone; unless there is a real opening, correct the skull."
    if answers["incidence_degrees"] > STEEP_DEGREES:
        yield (
            f"The beam meets the skull at {answers['incidence_degrees']:.0f}°, where much depends on its assumed shear"
            " speed; tilt it, or go by the range."
        )
    if answers["bone_thickness_mm"] > THICK_MM:
        yield (
            f"The bone under the beam is {answers['bone_thickness_mm']:.2f} mm thick, and may hold marrow, which lets"
            " more through; go by the range."
        )


def about_aim(answers: dict[str, Any], aim: Target, settings: PlanSettings) -> Iterator[str]:
    if (offset := answers["focus_offset_mm"]) > (FAR_MM if settings.on_target == "focus" else 0.3):
        miss = f"the peak lies {offset:.1f} mm from the target, which gets {answers['target_share_of_peak']:.0%} of it"
        if (length := answers["focus_size_mm"][2]) > LONG_FOCUS_MM:
            yield f"The focus is {length:.0f} mm long, so the brain's whole height is sonicated, and {miss}."
        elif settings.on_target == "peak":
            yield f"However the bowl is moved, {miss}; try a tilt."
        else:
            yield f"{miss[0].upper()}{miss[1:]}; let the plan put the peak on the target."
    if aim.stereotaxic and (vertical := answers.get("vertical_tilt_degrees")):
        lean = np.hypot(vertical[0] - settings.tilt_rostral_degrees, vertical[1] - settings.tilt_right_degrees)
        if lean > LEANING_DEGREES:
            yield (
                f"The beam leans {lean:.0f}° from the stereotaxic vertical; if you level the head in a frame, plan with"
                f" a tilt of {vertical[0]:.0f}° to the nose and {vertical[1]:.0f}° to the right."
            )


def about_model(simulated: Simulation, settings: PlanSettings) -> Iterator[str]:
    bowl = simulated.bowl
    if bowl.transducer.aperture_mm < FEWEST_WAVELENGTHS * bowl.wavelength_mm:
        yield (
            f"The bowl is under {FEWEST_WAVELENGTHS} wavelengths wide, so the pressures may be too high by 5% or more."
        )
    if bowl.transducer.frequency_mhz > CHECKED_TO_MHZ:
        yield (
            f"The model is unchecked above {CHECKED_TO_MHZ:g} MHz, where bone resonates and the scan's error in its"
            " thickness counts for more; measure the transmission."
        )
    if -simulated.crossing.sheet.depth.min() > bowl.rim_mm:
        yield "The head reaches into the bowl; check that the transducer fits over it."
    if settings.bone_is_too_soft_for_shear:
        yield "No solid has this speed of sound with this shear speed, so the bone was taken as a fluid."


def about_tissues(warnings: Iterable[str]) -> list[str]:
    return [f"Tissues: {text}" for text in warnings]
