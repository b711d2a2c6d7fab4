import json

import numpy as np
import pytest
from scipy import ndimage as ndi

from mouseskull import find_tissues, read_scan
from mouseskull.settings import TISSUE_METHODS
from mouseskull.simulate.head import Tissue
from mouseskull.simulate.individual import Individual
from mouseskull.simulate.phantom import phantom_with_tissues
from mouseskull.tissue.level_set import evolve
from support.heads import CENTRE_RAS, ROUTINE, dice, phantom


@pytest.fixture(scope="module")
def labelled():
    truth, stack = phantom_with_tissues(Individual(ventricle_growth=0.15), ROUTINE)
    return truth, *(truth.frame.stored(stack.shares[:, tissue] > 0.5) for tissue in (Tissue.FLUID, Tissue.WHITE))


@pytest.mark.parametrize("method", TISSUE_METHODS)
def test_each_method_finds_the_ventricles_and_flattens_the_brain(labelled, method):
    truth, fluid, white = labelled
    found = find_tissues(truth, method)
    assert ((found.labels > 0) == truth.brain).all() and found.warnings == ()
    assert dice(found.labels == 1, fluid) > (0.4 if method == "region-growing" else 0.8)
    grey = ndi.binary_erosion(truth.brain & ~fluid & ~white, np.ones((1, 5, 5)))
    spread = [image[grey].std() / image[grey].mean() for image in (found.corrected, truth.scan.voxels)]
    # With four phases, the two greys take up a part of the shading.
    assert spread[0] < (0.85 if method == "li-4" else 0.65) * spread[1]
    if method == "network":
        assert dice(found.labels == 3, white) > 0.6


@pytest.mark.parametrize("phases", [2, 3, 4])
def test_lis_method_recovers_phases_and_bias_that_chan_vese_cannot(phases):
    rng = np.random.default_rng(0)
    truth = np.kron(rng.integers(phases, size=(2, 10, 10)), np.ones((2, 8, 8), int))
    bias = np.exp(np.linspace(-0.24, 0.24, 80, dtype=np.float32))[:, None] * np.ones(truth.shape, np.float32)
    means = 1.45 ** np.arange(phases)
    image = (means[truth] * bias + rng.normal(0, 0.04, truth.shape)).astype(np.float32)
    start = np.abs(image[..., None] - means).argmin(-1)
    arguments = image, truth >= 0, start, phases, (0.5, 0.1, 0.1)
    (li, field), (plain, _) = evolve(*arguments, np.ones_like(image)), evolve(*arguments, None)
    assert np.mean(li == truth) > 0.97 > 0.92 > np.mean(plain == truth)
    assert np.corrcoef(field.ravel(), bias.ravel())[0, 1] > 0.95


def test_another_contrast_is_warned_of():
    assert "does not look T2" in find_tissues(phantom(contrast="T1")).warnings[0]


def test_the_command_writes_the_classes_and_a_plan_then_uses_them(command, folder, tmp_path):
    assert command("tissues", folder, "-o", folder / "tissues").status == 0
    assert set(np.unique(read_scan(folder / "tissues" / "tissues.nii.gz").voxels)) == {0, 1, 2, 3}
    assert (
        command("plan", folder, "--target", *CENTRE_RAS, "--transducer", "bowl-25", "-o", tmp_path / "plan").status == 0
    )
    shares = json.loads((tmp_path / "plan" / "plan.json").read_text())["focus_tissue_shares"]
    assert sum(shares.values()) == pytest.approx(1) and shares["grey matter"] > 0.6


def test_a_wrong_model_is_refused(refused, folder, tmp_path):
    from mouseskull.network.model import SHIPPED

    (tmp_path / "model.onnx").write_bytes(b"cos\nsystem\n(S'true'\ntR.")
    assert "not an ONNX model" in refused("tissues", folder, "--model", tmp_path / "model.onnx")
    assert "not a MouseSkullSeg tissues model" in refused("tissues", folder, "--model", SHIPPED / "segmentation.onnx")
    assert "does not exist" in refused("segment", folder / "image.nii.gz", "--model", tmp_path / "gone.onnx")
