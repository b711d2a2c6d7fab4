"""The chain from a scan to its result: read, frame, brain and skull, measure."""

from dataclasses import replace
from os import PathLike

import numpy as np

from .arrays import Image, Labels, Mask
from .errors import InputError
from .frame.axes import Frame, thick_axis
from .frame.detect import find_frame
from .frame.screening import MIN_SLICES, refuse_stripped, usable_signal
from .io.read import read_scan
from .methods.auto import auto
from .methods.found import Found
from .network.model import load_model
from .progress import Progress, Stages
from .result import BRAIN, SKULL, Result, SliceToCheck
from .scan import Scan
from .settings import Settings
from .skull.plausibility import doubtful_slices


def segment(
    scan: Scan | str | PathLike[str],
    settings: Settings | None = None,
    *,
    brain: Mask | None = None,
    progress: Progress | None = None,
    keep_intermediates: bool = False,
) -> Result:
    """Find the brain and the skull in an MR scan of a mouse's head.

    Given a corrected `brain`, on the scan's grid, only the skull is sought. `progress` is called with
    the share done and a description, and may raise `Cancelled`. Unusable input raises `InputError`.
    """
    settings, stages = settings or Settings(), Stages(progress)
    with stages("Reading", 0.05):
        scan = scan if isinstance(scan, Scan) else read_scan(scan)
        signal, value_warnings = usable_signal(scan)
        if brain is not None and (brain.shape != signal.shape or not brain.any()):
            raise InputError(
                "The given brain is empty or not on the scan's grid; draw it on this scan, or segment afresh."
            )
    with stages("Finding the head", 0.3) as tick:
        finding = find_frame(load_model(settings.model), scan, signal, settings, tick)
    frame = finding.frame
    given = None if brain is None else frame.upright(brain.astype(bool))
    image, near = frame.upright(signal), frame.upright(finding.near) if given is None else given
    if given is None and settings.brain_method == "atlas":
        found = _from_atlases(image, frame, near, settings, stages)
    else:
        found = _run_method(image, frame, near, given, settings, stages)
    if not found.brain.any():
        raise InputError(f"No brain was found in {scan.name}; check the axes and the scale, or try the other method.")
    if given is None and (found.brain & near).sum() < 0.8 * found.brain.sum():
        found.doubts.append(
            "Much of the brain lies outside where the head's anatomy puts it; check it, or use method auto."
        )
    refuse_stripped(scan.name, image, found.brain, frame.spacing)

    with stages("Measuring", 1.0):
        result = Result(
            scan,
            frame,
            frame.stored(np.where(found.bone >= 0.5, SKULL, found.brain * BRAIN).astype(np.uint8)),
            frame.stored(found.bone),
            frame.stored(found.assumed),
            settings,
            notes=(*scan.notes, *finding.notes),
            input_warnings=(*finding.warnings, *value_warnings),
            method_warnings=(*scan.warnings, *finding.doubts, *found.doubts),
            timings=stages.seconds,
            intermediates={
                name: frame.stored(array) for name, array in found.intermediates.items() if keep_intermediates
            },
        )
        doubtful = doubtful_slices(found.brain, found.bone, found.disagreement, result.roof)
        return replace(result, slices_to_check=tuple(_named(result, voxel, reason) for voxel, reason in doubtful))


def _run_method(
    image: Image, frame: Frame, near: Mask, brain: Mask | None, settings: Settings, stages: Stages
) -> Found:
    """Run the chosen method without the skipped end slices, and give its arrays the whole grid again."""
    axis, skipped = thick_axis(frame.spacing), settings.skip_end_slices
    kept = (slice(None),) * axis + (slice(skipped, image.shape[axis] - skipped),)
    if image.shape[axis] - 2 * skipped < MIN_SLICES or not near[kept].any():
        raise InputError(
            f"Skipping {skipped} of {image.shape[axis]} slices at each end leaves too few; lower skip_end_slices."
        )
    brain = None if brain is None else brain[kept]
    if settings.method == "auto":
        found = auto(load_model(settings.model), image[kept], frame.spacing, near[kept], brain, settings, stages)
    else:
        # Imported here because its libraries would add a quarter of a second to every run of the default.
        from .methods.ausoms import ausoms

        found = ausoms(image[kept], frame.spacing, brain, settings, stages)
    return found.padded(axis, skipped) if skipped else found


def _from_atlases(image: Image, frame: Frame, near: Mask, settings: Settings, stages: Stages) -> Found:
    from .brain.atlas import Atlas, atlas_brain
    from .io.results import read_result_with_image

    with stages("Registering the atlases", 0.7) as tick:
        atlases = []
        for folder in settings.atlases:
            atlas = read_result_with_image(folder)
            if not atlas.brain.any():
                raise InputError(
                    f"The atlas {folder} has no brain mask; draw its brain in Slicer and export it, or leave it out."
                )
            atlases.append(
                Atlas(
                    atlas.frame.upright(usable_signal(atlas.scan)[0]),
                    atlas.frame.upright(atlas.brain),
                    atlas.frame.spacing,
                )
            )
        brain, core = atlas_brain(image, frame.spacing, near, atlases, tick)
    if not core.any():
        raise InputError("The atlases agree on no brain in this scan; give atlases of the same contrast and coverage.")
    found = _run_method(image, frame, core, core, settings, stages)
    found.brain = (
        brain & found.brain.any(tuple({0, 1, 2} - {thick_axis(frame.spacing)}), keepdims=True) & (found.bone < 0.5)
    )
    return found


def _named(result: Result, voxel: Labels, reason: str) -> SliceToCheck:
    ras = result.upright_to_ras @ [*(voxel * result.frame.spacing), 1]
    axis = result.frame.slice_axis[1]
    index = np.linalg.solve(result.scan.affine, ras)["ijk".index(axis)]
    return SliceToCheck(axis, round(index), tuple(ras[:3].round(3).tolist()), reason)
