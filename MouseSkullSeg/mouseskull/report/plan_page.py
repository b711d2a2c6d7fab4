"""plan.png: one page for the lab book."""

from datetime import date

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw
from scipy import ndimage as ndi

from .. import __version__
from ..core.arrays import Image, Vector
from ..core.morphology import bounding_box
from ..ultrasound.planning import Plan
from .canvas import colour_bar, coloured, grey, outline, picture, wrap, write
from .summary import plan_rows

WIDTH, HEIGHT, MARGIN, ZOOM = 1240, 1754, 60, 36
"""A4 at 150 dots an inch, and pixels for each millimetre of mouse."""
BLACK, GREY, WARNING, BONE = (20, 20, 20), (100, 100, 100), (170, 70, 0), (255, 225, 60)
LIMITS = (
    "A research estimate. The model leaves out shear waves, echoes from the skull base, bubbles, heating and"
    " non-linearity, and its bone values are not from mice."
)


def draw_plan(plan: Plan) -> Pillow.Image:
    answers, bowl, settings = plan.answers, plan.transducer, plan.settings
    warnings = [*answers["warnings"], *(f"Segmentation: {text}" for text in answers["segmentation_warnings"])]
    lines = [line for text in warnings for line in wrap(text, WIDTH - 2 * MARGIN, 17)]
    page = Pillow.new("RGB", (WIDTH, max(HEIGHT, 1450 + 23 * len(lines))), "white")
    write(page, MARGIN, 50, f"Sonication plan: {plan.result.scan.name[:55]}", 30, BLACK)
    setup = (
        f"{bowl.name or 'Transducer'}: {bowl.frequency_mhz:g} MHz, {bowl.aperture_mm:g} mm wide, radius"
        f" {bowl.radius_mm:g} mm",
        f"Tilt {settings.tilt_rostral_degrees:g}° to the nose and {settings.tilt_right_degrees:g}° to the right,"
        f" steering {settings.steering_mm:g} mm. {date.today()}, MouseSkullSeg {__version__}",
    )
    for number, line in enumerate(setup):
        write(page, MARGIN, 96 + 24 * number, line, 17, GREY)

    target = np.linalg.solve(plan.result.upright_to_ras, [*answers["target_ras_mm"], 1])[:3]
    for number, (title, across) in enumerate(
        (("Coronal, the animal's right to the right", 2), ("Sagittal, nose to the right", 0))
    ):
        write(page, MARGIN + 570 * number, 164, title, 17, BLACK)
        page.paste(_section(plan, target, across), (MARGIN + 570 * number, 190))
    colour_bar(page, MARGIN, 600, 550, (0, answers["peak_pressure_mpa"]), "MPa", BLACK)
    write(page, MARGIN + 570, 600, "Cross: target. White: half the peak. Yellow: skull.", 15, GREY)

    for number, (name, value) in enumerate(plan_rows(answers)):
        size = 20 if number < 2 else 17
        write(page, MARGIN, 680 + 40 * number, name, size, GREY)
        write(page, MARGIN + 240, 680 + 40 * number, value, size, BLACK)
    write(page, 850, 680, "Transmission by place of entry", 17, BLACK)
    page.paste(_entry_map(plan, target), (850, 708))
    colour_bar(page, 850, 1178, 330, (0.2, 1.0), "", BLACK)
    for number, line in enumerate(lines):
        write(page, MARGIN, 1280 + 23 * number, line, 17, WARNING)
    for number, line in enumerate(wrap(LIMITS, WIDTH - 2 * MARGIN, 15)):
        write(page, MARGIN, page.height - 100 + 21 * number, line, 15, GREY)
    return page


def _section(plan: Plan, target: Vector, across: int) -> Pillow.Image:
    result, width, height = plan.result, 550, 400
    points = np.tile(target, (height, width, 1))
    centre = result.continuous.corner + np.array(result.continuous.bone.shape) * result.continuous.spacing / 2
    middle = np.clip(centre, target - 3, target + 3)
    points[..., across] = middle[across] + (np.arange(width) - width / 2) / ZOOM
    points[..., 1] = middle[1] + (height / 2 - np.arange(height)[:, None]) / ZOOM

    def sampled(values: Image, affine: Vector) -> Image:
        matrix = np.linalg.solve(affine, result.upright_to_ras)[2::-1]
        return np.asarray(
            ndi.map_coordinates(values, np.moveaxis(points @ matrix[:, :3].T + matrix[:, 3], -1, 0), order=1)
        )

    rgb = grey(sampled(result.scan.voxels, result.scan.affine)[::-1], (width, height))
    share = sampled(plan.pressure_mpa, plan.affine) / plan.answers["peak_pressure_mpa"]
    cover = np.clip(5 * share - 0.3, 0, 0.85)[..., None]
    rgb = rgb * (1 - cover) + coloured(share) * cover
    rgb[outline(result.continuous.sample(result.continuous.bone, points) > 0.4)] = BONE
    rgb[outline(share >= 0.5)] = 255
    spot = width / 2 + (target - middle)[across] * ZOOM, height / 2 - (target - middle)[1] * ZOOM
    return _with_cross(picture(rgb), *spot)


def _entry_map(plan: Plan, target: Vector) -> Pillow.Image:
    values, spacing = plan.result.frame.upright(plan.transmission_map).max(1), np.array(plan.result.frame.spacing)[::2]
    box = bounding_box(plan.result.roof.over_brain, 0.2, spacing.tolist())
    extent = np.array(values[box].shape) * spacing
    zoom = float(min(np.array([460, 330]) / extent))
    rgb = np.where(values[box][..., None] > 0, coloured((values[box] - 0.2) / 0.8), 255)[::-1]
    height, width = np.maximum(extent * zoom, 1).astype(int).tolist()
    up, right = (target[::2] - (np.array([part.start for part in box]) - 0.5) * spacing) * zoom
    return _with_cross(picture(rgb).resize((width, height), Pillow.Resampling.NEAREST), right, height - up)


def _with_cross(panel: Pillow.Image, x: float, y: float) -> Pillow.Image:
    for ends in ((x - 9, y, x + 9, y), (x, y - 9, x, y + 9)):
        ImageDraw.Draw(panel).line(ends, (230, 30, 30), 2)
    return panel
