"""What an error in the skull does to the dose."""

import numpy as np

import mouseskull
from mouseskull import Scan

# From the brain's centre, in millimetres along (rostral, right): over the striatum, the hippocampus and the midbrain.
PLACES = ((2.0, -1.8), (-0.5, 2.0), (-2.0, -0.8))
DEPTH_MM = 2.5


def targets_in(truth):
    """Three points below the true brain's top, in RAS."""
    spacing = np.array(truth.frame.spacing)
    centre = np.argwhere(truth.frame.upright(truth.brain)).mean(0)
    targets = []
    for place in PLACES:
        rostral, right = np.rint(centre[::2] + place / spacing[::2]).astype(int)
        upright = np.array([rostral, truth.roof.top[rostral, right], right]) * spacing - [0, DEPTH_MM, 0]
        targets.append((truth.upright_to_ras @ [*upright, 1])[:3])
    return targets


def transmissions(result, targets):
    """For each target: the transmission with rk-50, and the two ends of its range."""
    plans = (mouseskull.plan(result, target, "rk-50").answers for target in targets)
    return np.array([[answers["transmission"], *answers["transmission_range"]] for answers in plans])


def averaged(scan):
    """The scan with square blocks of pixels averaged, to the smallest size of 0.155 mm or more."""
    factor = int(np.ceil(0.155 / scan.header_spacing[0]))
    slices, rows, columns = np.array(scan.voxels.shape) // [1, factor, factor]
    blocks = scan.voxels[:, : rows * factor, : columns * factor].reshape(slices, rows, factor, columns, factor)
    to_fine = np.diag([factor, factor, 1, 1.0])
    to_fine[:2, 3] = (factor - 1) / 2
    return Scan(blocks.mean((2, 4)), scan.affine @ to_fine, scan.name)


def within_doubt(result, truth):
    """For each line through the true roof window: is the error of its thickness within the doubt that we state?"""
    roof, upright = truth.roof, truth.frame.upright
    found, true = upright(result.skull_fraction), upright(truth.skull_fraction)
    error = np.abs(roof.thickness(found) - roof.thickness(true))
    lines = roof.window & (roof.crossed(found) > 0)
    return (error <= roof.mean_over(found, upright(result.doubt_mm)))[lines]
