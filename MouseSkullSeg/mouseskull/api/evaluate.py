"""Score a result against a reference, or the files that hold one."""

from collections.abc import Sequence
from os import PathLike

from ..evaluation.scores import Scores, score
from ..head.result import Result
from ..store.references import read_reference


def evaluate(
    result: Result,
    reference: Result | str | PathLike[str],
    *,
    brain_labels: Sequence[int] | None = None,
    skull_labels: Sequence[int] | None = None,
) -> Scores:
    """Score a result against a reference on any grid.

    Parameters
    ----------
    result
        What is judged.
    reference
        A result, a result folder, a .seg.nrrd, a label map, or a folder of masks.
    brain_labels, skull_labels
        A label map's values for each; 1 and 2 by default.

    Returns
    -------
    dict
        For "brain", "skull" and "cap", overlaps from 0 to 1 and distances in millimetres; for "roof", errors in
        micrometres. What the reference lacks is left out, and an undefined score is None.

    Raises
    ------
    InputError
        If the reference cannot be read, or has no brain or skull where the scan lies.
    """
    return score(result, read_reference(reference, result.scan, brain_labels, skull_labels))
