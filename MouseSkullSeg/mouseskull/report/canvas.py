"""Text and pictures on a page, drawn with Pillow: importing matplotlib alone would take a third of a run's time."""

import textwrap
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from ..arrays import Image, Mask, Vector

Colour = tuple[int, int, int]
PAPER, INK, FAINT, ALERT = (20, 22, 26), (235, 235, 235), (160, 165, 172), (255, 176, 59)
VIRIDIS = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37)])


@cache
def font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """matplotlib's DejaVu has far more scripts than Pillow's own font."""
    spec = find_spec("matplotlib")
    path = Path(spec.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf" if spec and spec.origin else None
    return ImageFont.truetype(path, size) if path and path.exists() else ImageFont.load_default(size)


def wrap(text: str, width_px: int, size: int) -> list[str]:
    return textwrap.wrap(text, int(width_px / (0.54 * size)))


def write(
    page: Pillow.Image, x: float, y: float, text: str, size: int = 15, colour: Colour = INK, anchor: str = "la"
) -> None:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    ImageDraw.Draw(page).text((x, y), printable, colour, font(size), anchor)


def enlarged(values: Image | Mask, size: tuple[int, int], smooth: bool = True) -> Image:
    """Resize to (width, height), with the first row at the bottom."""
    picture = Pillow.fromarray(np.ascontiguousarray(values[::-1], np.float32))
    return np.asarray(picture.resize(size, Pillow.Resampling.BILINEAR if smooth else Pillow.Resampling.NEAREST))


def grey(section: Image, size: tuple[int, int]) -> Vector:
    """A slice as RGB, brightened enough to tell bone from muscle."""
    section = np.nan_to_num(section, posinf=0, neginf=0)
    low, high = np.percentile(section, [0.5, 99.5])
    shades = np.clip((section - low) / ((high - low) or 1), 0, 1) ** 0.7 * 255
    return np.repeat(enlarged(shades, size)[..., None], 3, axis=-1)


def outline(mask: Mask | Image) -> Mask:
    edge = np.zeros(mask.shape, bool)
    edge[1:] = mask[1:] != mask[:-1]
    edge[:, 1:] |= mask[:, 1:] != mask[:, :-1]
    return edge


def coloured(shares: Image) -> Vector:
    """Values in 0..1 as viridis colours."""
    stops = np.linspace(0, 1, len(VIRIDIS))
    return np.stack([np.interp(shares, stops, channel) for channel in VIRIDIS.T], axis=-1)


def picture(rgb: Vector) -> Pillow.Image:
    return Pillow.fromarray(rgb.astype(np.uint8))


def colour_bar(
    page: Pillow.Image, x: int, y: int, width: int, span: tuple[float, float], unit: str, colour: Colour
) -> None:
    page.paste(picture(coloured(np.tile(np.linspace(0, 1, width), (14, 1)))), (x, y))
    for share, anchor in ((0, "la"), (0.5, "ma"), (1, "ra")):
        write(
            page, x + share * width, y + 18, f"{span[0] + share * (span[1] - span[0]):.2g} {unit}", 13, colour, anchor
        )
