import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage as ndi

from mouseskull import Settings, segment
from mouseskull.core.morphology import ball, dilate, erode
from mouseskull.core.noise import noise_level
from mouseskull.evaluation.scores import score
from mouseskull.segmentation.ausoms import dark_structures, pieces
from mouseskull.segmentation.ausoms.contrast import equalise, stretch
from mouseskull.segmentation.ausoms.denoise import denoise
from mouseskull.segmentation.ausoms.mico import correct_bias
from mouseskull.segmentation.ausoms.pcnn import extract_brain, plateau_step
from mouseskull.segmentation.ausoms.selection import central_pieces, most_typical_slices
from support.heads import dice

SPACING = (1.0, 0.1, 0.1)


@given(st.floats(0.05, 0.5), st.sampled_from([0.1, 0.25, 1.0]), st.integers(0, 99))
def test_fast_morphology_equals_scipys(radius, step, seed):
    image = np.random.default_rng(seed).random((5, 14, 13))
    footprint = ball(radius, (step, 0.1, 0.08))
    assert (dilate(image, footprint) == ndi.maximum_filter(image, footprint=footprint, mode="nearest")).all()
    assert (erode(image > 0.1, footprint) == ndi.minimum_filter(image > 0.1, footprint=footprint, mode="nearest")).all()


def test_the_thesis_radius_is_five_of_its_pixels():
    assert ball(Settings().pcnn_radius_mm, (1.0, 0.078125, 0.078125)).shape == (1, 11, 11)


def test_a_looser_clip_limit_adds_more_contrast():
    faint = 0.5 + 0.02 * np.random.default_rng(0).random((60, 60))
    strict, loose = (equalise(faint, (0.1, 0.1), 1.0, limit).std() for limit in (0, 1))
    assert loose > 5 * strict > 0


def test_stretching_saturates_a_hundredth_at_each_end():
    stretched = stretch(np.linspace(0.2, 0.4, 10000).reshape(100, 100))
    assert np.mean(stretched == 0) == pytest.approx(0.01) == np.mean(stretched == 1)


def test_denoising_removes_noise_and_keeps_a_thin_line():
    clean = np.ones((60, 60), np.float32)
    clean[30:32] = 0
    noisy = clean + np.random.default_rng(0).normal(0, 0.05, clean.shape).astype(np.float32)
    assert noise_level(noisy) == pytest.approx(0.05, rel=0.1)
    assert np.abs(denoise(noisy, 0.08, 0.86, 0.23) - clean).mean() < 0.015


def test_mico_flattens_a_shaded_slice():
    tissue = np.tile(np.repeat([0.6, 1.0], 8), (1, 64, 4))
    shaded = tissue * np.linspace(0.8, 1.2, 64)[:, None]
    corrected = correct_bias(shaded, 20, np.random.default_rng(0))
    assert corrected[tissue == 1].std() < 0.4 * correct_bias(shaded, 0, np.random.default_rng(0))[tissue == 1].std()


@pytest.mark.parametrize(
    ("volumes", "step"),
    [
        ([10, 150, 400, 410, 415, 420, 425, 900], 4),
        ([10, 110, 300, 335, 400, 410, 420, 430, 900], 5),
        ([10, 50, 400, 900], 2),
        ([10, 90, 900], 1),
        ([100, 101, 300, 500, 540, 545, 560], 4),
    ],
    ids=["plateau", "stutter", "one step in range", "none in range", "sharpest rise first"],
)
def test_the_step_is_chosen_on_the_plateau(volumes, step):
    assert plateau_step(np.array(volumes, float), 100, 550) == step


def test_pcnn_cuts_a_thin_bridge():
    image = np.full((8, 100, 140), 0.1, np.float32)
    image[:, 20:80, 10:80] = image[:, 35:65, 100:130] = image[:, 48:52, 80:100] = 1
    brain = extract_brain(image, SPACING, 0.39, (100, 550))
    assert brain[:, 25:75, 15:75].all() and not brain[:, :, 90:].any()


def test_the_piece_under_the_centroid_is_kept():
    brain = np.zeros((1, 30, 30), bool)
    brain[0, 5:25, 5:20] = brain[0, 2:6, 24:28] = True
    assert (central_pieces(brain) == brain & (np.arange(30) < 22)).all()


def test_variance_compensation_takes_each_slice_from_the_most_typical_run():
    runs = [np.arange(10)[None, None] < np.array(areas)[:, None, None] for areas in ((1, 5), (4, 9), (9, 0))]
    assert most_typical_slices(runs).sum((1, 2)).tolist() == [4, 5]


def test_top_hat_finds_thin_dark_lines_but_not_wide_ones():
    image = np.ones((1, 60, 60), np.float32)
    image[0, 10:13] = image[0, 30:50] = 0
    found = dark_structures.above_otsu(dark_structures.black_top_hat(image, SPACING, 0.39))
    assert np.flatnonzero(found.any((0, 2))).tolist() == [10, 11, 12]


def test_short_and_isolated_pieces_are_dropped():
    skull = np.zeros((3, 20, 20), bool)
    skull[:, 2, 2:12] = skull[:, 8, 2:4] = skull[1, 15, 2:12] = True
    kept = pieces.drop_isolated(pieces.drop_fragments(skull, SPACING, 0.4))
    assert np.flatnonzero(kept.any((0, 2))).tolist() == [2] and kept.sum() == 30


def test_gaps_are_closed_between_any_number_of_pieces_up_to_the_limit():
    skull = np.zeros((1, 10, 100), bool)
    for start in (0, 15, 30, 70):
        skull[0, 5, start : start + 8] = True
    closed = pieces.close_gaps(skull, np.ones_like(skull), SPACING, 1.5, 0.04)
    assert closed[0, 5, :38].all() and not closed[0, :, 38:70].any()


def test_the_whole_method_finds_the_phantom_and_repeats_itself(truth):
    settings = Settings(method="ausoms", skip_end_slices=2, brain_runs=2)
    first, second = (segment(truth.scan, settings, keep_intermediates=True) for _ in range(2))
    assert (first.labels == second.labels).all()
    assert dice(first.brain[2:-2], truth.brain[2:-2]) > 0.93 and score(first, truth)["cap"]["mcc"] > 0.7
    assert first.labels.shape == truth.labels.shape and not first.labels[[0, 1, -2, -1]].any()
    assert first.intermediates["top_hat"].shape == truth.labels.shape
