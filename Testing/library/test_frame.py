from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mouseskull import Scan, Settings, segment
from mouseskull.core.frame import Frame, axis_name, unit_vector
from support.heads import dice, not_a_head, phantom, restored, save

storage = st.tuples(st.permutations(range(3)), st.tuples(*[st.booleans()] * 3))


def towards(scan, ras):
    return axis_name(np.linalg.solve(scan.affine[:3, :3], ras))


@given(storage)
def test_upright_arrays_are_the_same_however_the_scan_is_stored(truth, way):
    scan, _ = restored(truth.scan, *way)
    frame = Frame.of(towards(scan, (0, 0, 1)), towards(scan, (0, 1, 0)), scan.header_spacing, scan.affine)
    assert (frame.upright(scan.voxels) == truth.frame.upright(truth.scan.voxels)).all()
    assert (frame.stored(frame.upright(scan.voxels)) == scan.voxels).all()
    assert frame.to_ras(scan.affine, scan.voxels.shape) == pytest.approx(truth.upright_to_ras)
    assert (scan.affine[:3, :3] @ unit_vector(frame.right))[0] > 0


@settings(max_examples=12)
@given(storage, st.sampled_from([1, 10, 0.001, 1000]))
def test_any_storage_and_unit_gives_the_same_result_despite_a_lying_header(truth, result, way, unit):
    scan, back = restored(truth.scan, *way)
    found = segment(Scan(scan.voxels, np.diag([*np.multiply(scan.header_spacing, unit), 1])))
    assert (found.frame.dorsal, found.frame.rostral) == (towards(scan, (0, 0, 1)), towards(scan, (0, 1, 0)))
    assert found.frame.spacing_mm == pytest.approx(scan.header_spacing)
    assert dice(back(found.brain), result.brain) > 0.98 and dice(back(found.skull), result.skull) > 0.95
    assert any("voxel size" in warning for warning in found.warnings) == (unit != 1)


@pytest.mark.parametrize(
    "protocol",
    [
        {"roll_degrees": 30},
        {"pitch_degrees": -30, "shape": (18, 160, 144)},
        {"pitch_degrees": 30, "roll_degrees": -20, "shape": (18, 160, 144)},
        {"shape": (180, 120, 16), "spacing": (0.1, 0.1, 0.8)},
        {"shape": (180, 18, 140), "spacing": (0.1, 0.6, 0.1)},
        {"shape": (18, 90, 150), "spacing": (0.9, 0.14, 0.09)},
        {"shape": (7, 128, 144)},
    ],
    ids=["rolled", "nose up", "nose down", "sagittal", "horizontal", "oblong pixels", "part of the brain"],
)
def test_the_axes_are_found_in_any_pose_and_slice_direction(protocol):
    truth = phantom(**protocol)
    result = segment(truth.scan)
    assert result.frame == truth.frame and dice(result.brain, truth.brain) > 0.95


@pytest.mark.parametrize("margin", [-1, 150], ids=["tight", "wide"])
def test_tight_and_wide_fields_of_view(truth, margin):
    def framed(array, **fill):
        return (
            array[:, 14:92, 18:126]
            if margin < 0
            else np.pad(array, [(0, 0), (margin, margin), (margin, margin)], **fill)
        )

    voxels = framed(truth.scan.voxels)
    voxels = np.where(voxels == 0, np.random.default_rng(0).rayleigh(40, voxels.shape), voxels)
    assert dice(segment(replace(truth.scan, voxels=voxels)).brain, framed(truth.brain)) > 0.97


def test_a_wrong_header_is_named(truth):
    result = segment(Scan(truth.scan.voxels, np.diag([0.1, -0.1, -0.9, 1])))
    assert any("header's axes" in warning and "dorsal -j and rostral +k" in warning for warning in result.warnings)


def test_the_user_overrides_and_is_told_if_the_head_disagrees(truth):
    result = segment(truth.scan, Settings(dorsal="-j", rostral="-k", scale=1.1))
    assert result.frame.rostral == "-k" and result.frame.spacing_mm[0] == pytest.approx(0.11)
    assert any("looks like dorsal -j and rostral +k" in warning for warning in result.warnings)


@pytest.mark.parametrize("kind", ["noise", "tube", "abdomen"])
@pytest.mark.parametrize("flags", [(), ("--method", "ausoms", "--dorsal=-j", "--rostral=+k")])
def test_what_is_no_head_is_refused(refused, tmp_path, kind, flags):
    assert "No mouse head" in refused("segment", save(not_a_head(kind), tmp_path / "scan.nii.gz"), *flags)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda truth: replace(truth.scan, voxels=truth.scan.voxels * 0), "blank"),
        (lambda truth: replace(truth.scan, voxels=truth.scan.voxels[9:10]), "single slice"),
        (lambda truth: replace(truth.scan, voxels=truth.labels), "label map"),
        (lambda truth: replace(truth.scan, voxels=truth.scan.voxels * truth.brain), "stripped"),
        (
            lambda truth: replace(truth.scan, affine=np.diag([1.65, 1.65, 1.65, 1]) @ truth.scan.affine),
            "too large for a mouse",
        ),
    ],
)
def test_other_unusable_volumes_are_refused_with_their_cause(refused, truth, tmp_path, change, words):
    assert words in refused("segment", save(change(truth), tmp_path / "scan.nii.gz"))
