"""What a method is given, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Image, Mask, Spacing
from ..core.progress import Stages
from ..core.settings import Settings


@dataclass
class Found:
    """Upright arrays."""

    brain: Mask
    bone: Image
    assumed: Mask
    disagreement: Image | None = None
    """How unsure the method is of each voxel, if it can tell."""
    doubts: list[str] = field(default_factory=list)
    intermediates: dict[str, Image | Mask] = field(default_factory=dict)

    def padded(self, axis: int, count: int) -> "Found":
        """With `count` empty slices at each end of `axis`."""
        widths = [(count, count) if each == axis else (0, 0) for each in range(3)]
        return Found(
            np.pad(self.brain, widths),
            np.pad(self.bone, widths),
            np.pad(self.assumed, widths),
            None if self.disagreement is None else np.pad(self.disagreement, widths),
            self.doubts,
            {name: np.pad(array, widths) for name, array in self.intermediates.items()},
        )


Method = Callable[[Image, Spacing, Mask, Mask | None, Settings, Stages], Found]
"""Takes the upright signal, its spacing, a box around the brain, and the brain itself if that is given."""
