import json
from dataclasses import replace

import numpy as np
import pytest

from mouseskull import Scan, evaluate, read_scan, read_settings, write_result
from mouseskull.evaluation.scores import overlap, surface_distances
from support.heads import phantom, restored, save


def test_scores_of_two_overlapping_bars():
    found, truth = np.zeros((2, 1, 1, 10), bool)
    found[..., 0:4] = truth[..., 1:7] = True
    assert overlap(found, truth) == pytest.approx({"dice": 0.6, "mcc": 6 / 24, "jaccard": 3 / 7, "containment": 0.5})
    assert surface_distances(found, truth, (1, 1, 0.1)) == pytest.approx(
        {"mean_distance_mm": 0.07, "distance_p95_mm": 0.255, "hausdorff_mm": 0.3}
    )


def test_a_reference_on_another_grid_with_other_labels(command, refused, result, truth, folder, tmp_path):
    finer = np.kron(np.array([0, 7, 40], np.uint8)[truth.labels], np.ones((1, 2, 2), np.uint8))
    halving = np.array([[0.5, 0, 0, -0.25], [0, 0.5, 0, -0.25], [0, 0, 1, 0], [0, 0, 0, 1]])
    path = save(
        restored(Scan(finer, truth.scan.affine @ halving), (2, 1, 0), (True, False, True))[0],
        tmp_path / "reference.nii.gz",
    )
    assert "7, 40" in refused("evaluate", folder, path)
    assert "no label 3" in refused("evaluate", folder, path, "--brain-labels", 3)
    assert (
        command("evaluate", folder, path, "--brain-labels", 7, "--skull-labels", 40, "-o", tmp_path / "out").status == 0
    )
    scores, direct = json.loads((tmp_path / "out" / "evaluation.json").read_text()), evaluate(result, truth)
    assert all(scores[name] == pytest.approx(direct[name], abs=1e-6) for name in ("brain", "skull", "cap"))
    colours = read_scan(tmp_path / "out" / "brain_agreement.nii.gz").voxels
    assert ((colours == 2) == (result.brain & ~truth.brain)).all() and (
        (colours == 3) == (truth.brain & ~result.brain)
    ).all()


def test_a_segmentation_file_and_a_brain_mask_alone(result, truth, folder, tmp_path):
    assert evaluate(result, folder / "segmentation.seg.nrrd")["skull"]["dice"] == 1
    assert list(evaluate(result, save(replace(truth.scan, voxels=truth.brain), tmp_path / "mask.nrrd"))) == ["brain"]


def test_a_reference_elsewhere_in_space_is_refused(refused, truth, folder, tmp_path):
    elsewhere = truth.scan.affine.copy()
    elsewhere[0, 3] += 100
    assert "belongs to this scan" in refused(
        "evaluate", folder, save(Scan(truth.labels, elsewhere), tmp_path / "a.nii.gz")
    )


def test_tuning_writes_the_settings_that_scored_best(command, tmp_path):
    case = write_result(phantom(shape=(8, 112, 128), spacing=(1.2, 0.1, 0.1), slice_share=0.3), tmp_path / "case")
    assert command("tune", case, "--largest", 4, "-o", tmp_path / "out").status == 0
    settings, maps = (
        read_settings(tmp_path / "out" / "settings.toml"),
        json.loads((tmp_path / "out" / "tuning.json").read_text()),
    )
    mean = np.add(maps["skull"], maps["cap"])[0] / 2
    closing, top_hat = (
        round(radius / 0.0781) - 1 for radius in (settings.closing_radius_mm, settings.top_hat_radius_mm)
    )
    assert settings.method == "ausoms" and mean[closing, top_hat] == mean.max() > 0.6 > mean.min()
    assert (tmp_path / "out" / "scores.png").exists()
