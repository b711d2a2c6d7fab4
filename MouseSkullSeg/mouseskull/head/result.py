"""A scan with its brain and skull."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Image, Labels, Mask, Vector
from ..core.errors import InputError
from ..core.frame import Frame
from ..core.scan import Scan
from ..core.segments import Segment
from ..core.settings import Settings
from .continuous import ContinuousHead, make_continuous
from .measure import measure
from .plausibility import implausible, is_cut
from .roof import Roof, find_roof

BRAIN, SKULL = 1, 2


@dataclass(frozen=True)
class SliceToCheck:
    axis: str
    """The voxel axis, i, j or k, along which `index` counts from 0."""
    index: int
    ras_mm: tuple[float, ...]
    reason: str


@dataclass(frozen=True, eq=False)
class Result:
    """All arrays lie on the scan's own grid, indexed [k, j, i]."""

    scan: Scan
    frame: Frame
    labels: Labels
    """0 other, 1 brain, 2 skull."""
    skull_fraction: Image
    assumed: Mask
    """Bone whose thickness is a typical value and no measurement."""
    settings: Settings = field(default_factory=Settings)
    notes: tuple[str, ...] = ()
    input_warnings: tuple[str, ...] = ()
    """About the file and its header; they were dealt with."""
    method_warnings: tuple[str, ...] = ()
    slices_to_check: tuple[SliceToCheck, ...] = ()
    edited: bool = False
    other_segments: tuple[tuple[Segment, Mask], ...] = ()
    """The user's own, which are only carried along."""
    timings: Mapping[str, float] = field(default_factory=dict)
    intermediates: Mapping[str, Image | Mask] = field(default_factory=dict)

    @property
    def brain(self) -> Mask:
        return np.asarray(self.labels == BRAIN)

    @property
    def skull(self) -> Mask:
        return np.asarray(self.labels == SKULL)

    @cached_property
    def measurements(self) -> dict[str, float]:
        """In true millimetres; docs/formats.md defines each."""
        upright = self.frame.upright
        return measure(upright(self.brain), upright(self.skull_fraction), upright(self.assumed), self.roof)

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that bear on whether the result can be trusted."""
        upright = self.frame.upright
        found = implausible(upright(self.scan.voxels), upright(self.labels), self.roof, self.measurements)
        return (*self.method_warnings, *found)

    @property
    def warnings(self) -> tuple[str, ...]:
        if not is_cut(self.frame.upright(self.brain), self.roof):
            return (*self.doubts, *self.input_warnings)
        partial = "The scan covers only part of the brain, so the volumes are of that part alone."
        return (*self.doubts, partial, *self.input_warnings)

    def with_edits(self, brain: Mask, skull: Mask) -> "Result":
        """Follow corrections: changed voxels become all bone or none, and the rest keep their fractions.

        Parameters
        ----------
        brain, skull
            The corrected masks on the scan's grid, indexed [k, j, i].

        Returns
        -------
        Result
            A new one, or this one if nothing changed.

        Raises
        ------
        InputError
            If the masks have another shape than the scan.
        """
        brain, skull = np.asarray(brain, bool), np.asarray(skull, bool)
        if brain.shape != self.labels.shape or skull.shape != self.labels.shape:
            raise InputError(
                f"The masks are not shaped {self.labels.shape} like the scan; resample them onto its grid."
            )
        # Where the two overlap, the one that was painted there wins.
        labels = np.where(skull & ~(brain & self.skull), SKULL, brain * BRAIN).astype(np.uint8)
        changed = labels != self.labels
        if not changed.any():
            return self
        overridden = changed & ~((labels == 0) & self.brain)
        fraction = np.where(overridden, labels == SKULL, self.skull_fraction).astype(np.float32)
        return replace(self, labels=labels, skull_fraction=fraction, assumed=self.assumed & ~overridden, edited=True)

    @cached_property
    def roof(self) -> Roof:
        """For our own stages; not part of the stable interface."""
        return find_roof(self.frame.upright(self.brain), self.frame.spacing)

    @property
    def upright_to_ras(self) -> Vector:
        """For our own stages; not part of the stable interface."""
        return self.frame.to_ras(self.scan.affine, self.labels.shape)

    @cached_property
    def continuous(self) -> ContinuousHead:
        """For our own stages; not part of the stable interface."""
        upright = self.frame.upright
        return make_continuous(
            upright(self.brain), upright(self.skull_fraction), upright(self.assumed), self.frame.spacing
        )
