"""The U-Net (Ronneberger 2015), kept small enough to train and to run on two cores."""

from itertools import pairwise

import torch
from torch import Tensor, nn

WIDTHS = (16, 32, 64, 96, 128)


def _layer(inputs: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Conv2d(inputs, outputs, 3, padding=1, bias=False), nn.BatchNorm2d(outputs), nn.ReLU(True))


def _side_branch(inputs: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Conv2d(inputs, 64, 1), nn.ReLU(True), nn.Conv2d(64, outputs, 1))


class UNet(nn.Module):
    """Skips are added rather than stacked, which halves the cost of the way up.

    The last `smooth_outputs` channels vary slowly, and are read from the wide, coarse level: they
    would not fit through the narrow top one beside the fine detail. After them come `check_outputs`
    channels, read from the level above that.
    """

    def __init__(
        self, inputs: int, outputs: int, smooth_outputs: int, widths: tuple[int, ...] = WIDTHS, check_outputs: int = 0
    ) -> None:
        super().__init__()
        self.down = nn.ModuleList(nn.Sequential(_layer(a, b), _layer(b, b)) for a, b in pairwise((inputs, *widths)))
        self.context = _layer(widths[-1], widths[-1])
        self.narrow = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in pairwise(widths))
        self.up = nn.ModuleList(_layer(width, width) for width in widths[:-1])
        self.last = nn.Conv2d(widths[0], outputs, 1)
        self.smooth = _side_branch(widths[-2], smooth_outputs) if smooth_outputs else None
        self.checks = _side_branch(widths[-3], check_outputs) if check_outputs else None

    def forward(self, features: Tensor) -> Tensor:
        skips, sides = [], []
        for level, block in enumerate(self.down):
            features = block(nn.functional.max_pool2d(features, 2) if level else features)
            skips.append(features)
        features = features + self.context(features)
        for level in reversed(range(len(self.up))):
            wider = nn.functional.interpolate(self.narrow[level](features), scale_factor=2.0)
            features = self.up[level](wider + skips[level])
            if branch := {len(self.up) - 1: self.smooth, len(self.up) - 2: self.checks}.get(level):
                sides.append(nn.functional.interpolate(branch(features), scale_factor=2.0**level, mode="bilinear"))
        return torch.cat([self.last(features), *sides], 1)


class TissueNet(nn.Module):
    """Zijta's two paths, for the bias field and for the tissues. Here the second sees the image that the first has
    corrected, so adapting the first alone to a new coil improves the classes."""

    def __init__(self) -> None:
        super().__init__()
        self.bias = UNet(3, 1, 0, (16, 32, 32))
        self.classes = UNet(3, 3, 0, (16, 32, 48, 64, 64))

    def forward(self, slices: Tensor) -> Tensor:
        """Logits of fluid, grey and white matter, then the logarithm of the bias field."""
        coarse = self.bias(nn.functional.avg_pool2d(slices, 4))
        field = nn.functional.interpolate(coarse.float(), scale_factor=4.0, mode="bilinear").clamp(-3, 3)
        return torch.cat([self.classes((slices + 1) * torch.exp(-field.detach()) - 2).float(), field], 1)


def new_network(kind: str, with_checks: bool = True) -> nn.Module:
    """The checks are the thickness's doubt and the belief in an opening. Model files of format 1 have none."""
    if kind == "tissues":
        return TissueNet()
    return UNet(4, 3, 2, check_outputs=2 if with_checks else 0)
