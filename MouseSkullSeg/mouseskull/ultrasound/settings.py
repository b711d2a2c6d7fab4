"""How a sonication is planned."""

from dataclasses import dataclass

from ..core.errors import InputError
from ..core.options import Options, option
from .media import Medium

PRESSURE, AIM, MEDIA = "Pressure", "Aim", "Media"
SPEED = {"unit": "m/s", "range": (1300.0, 4500.0)}
DENSITY = {"unit": "kg/m³", "range": (800.0, 3000.0)}
LOSS = {"unit": "dB/cm/MHz", "range": (0.0, 50.0)}


@dataclass(frozen=True, kw_only=True)
class PlanSettings(Options):
    """The media are those of the ITRUSST benchmarks (Aubry et al. 2022); their bone is human."""

    wanted_mpa: float = option(
        0.5,
        "Wanted in the brain",
        "The peak pressure that you want in the brain.",
        PRESSURE,
        unit="MPa",
        range=(0.001, 20.0),
    )
    water_mpa: float = option(
        0.0,
        "Peak in water",
        "The peak that you drive in water. At 0, the transducer's calibration, or else 1 MPa.",
        PRESSURE,
        unit="MPa",
        range=(0.0, 20.0),
    )
    tilt_rostral_degrees: float = option(
        0.0,
        "Tilt to the nose",
        "Moves the bowl about the target; negative is towards the tail.",
        AIM,
        unit="°",
        range=(-45.0, 45.0),
    )
    tilt_right_degrees: float = option(
        0.0,
        "Tilt to the right",
        "Moves the bowl about the target; negative is to the animal's left.",
        AIM,
        unit="°",
        range=(-45.0, 45.0),
    )
    steering_mm: float = option(
        0.0,
        "Depth steering",
        "How far beyond the bowl's centre of curvature an array focuses.",
        AIM,
        unit="mm",
        range=(-20.0, 20.0),
    )
    best_tilt_within_degrees: float = option(
        0.0,
        "Seek the best tilt within",
        "Also report the best tilt up to this angle from dorsal; 0 skips the search.",
        AIM,
        unit="°",
        range=(0.0, 45.0),
    )
    water_speed: float = option(
        1500.0, "Water, speed", "Of everything that is neither brain nor skull.", MEDIA, **SPEED
    )
    water_density: float = option(
        1000.0, "Water, density", "Of everything that is neither brain nor skull.", MEDIA, **DENSITY
    )
    brain_speed: float = option(1560.0, "Brain, speed", "The speed of sound in the brain.", MEDIA, **SPEED)
    brain_density: float = option(1040.0, "Brain, density", "The brain's density.", MEDIA, **DENSITY)
    brain_attenuation: float = option(0.6, "Brain, attenuation", "Taken to grow in step with frequency.", MEDIA, **LOSS)
    bone_speed: float = option(2800.0, "Bone, speed", "A human value; mouse planners use 2400 to 2900.", MEDIA, **SPEED)
    bone_density: float = option(1850.0, "Bone, density", "A human value.", MEDIA, **DENSITY)
    bone_attenuation: float = option(
        8.0, "Bone, attenuation", "A human value, taken to grow in step with frequency.", MEDIA, **LOSS
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if abs(self.brain_speed / self.water_speed - 1) > 0.15:
            raise InputError(
                "brain_speed and water_speed differ by over 15%, which the model cannot handle; bring them closer."
            )


def media_of(settings: PlanSettings) -> tuple[Medium, Medium, Medium]:
    """Water, bone and brain."""
    return (
        Medium(settings.water_speed, settings.water_density),
        Medium(settings.bone_speed, settings.bone_density, settings.bone_attenuation),
        Medium(settings.brain_speed, settings.brain_density, settings.brain_attenuation),
    )
