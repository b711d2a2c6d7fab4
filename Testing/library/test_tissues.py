import json

import numpy as np
import pytest
from scipy import ndimage as ndi

from mouseskull import find_tissues, read_scan
from mouseskull.core.settings import TISSUE_METHODS
from mouseskull.tissue.level_set import evolve
from mouseskull.training.simulate.individual import Individual
from mouseskull.training.simulate.phantom import phantom_with_tissues
from mouseskull.training.simulate.tissues import Tissue
from support.heads import CENTRE_RAS, ROUTINE, dice, phantom


@pytest.fixture(scope="module")
def labelled():
    truth, stack = phantom_with_tissues(Individual(ventricle_growth=0.15), ROUTINE)
    return truth, *(truth.frame.stored(stack.shares[:, tissue] > 0.5) for tissue in (Tissue.FLUID, Tissue.WHITE))


@pytest.fixture(scope="module", params=TISSUE_METHODS)
def found(request, labelled):
    return find_tissues(labelled[0], request.param)


def test_each_method_finds_the_fluid_that_it_can_reach(labelled, found):
    truth, fluid, _ = labelled
    assert ((found.labels > 0) == truth.brain).all() and found.warnings == ()
    if found.method == "region-growing":
        # It has one seed, and the phantom's four ventricles are not joined.
        ventricles, _ = ndi.label(fluid, np.ones((3, 3, 3)))
        fluid = ventricles == np.bincount(ventricles[fluid & (found.labels == 1)]).argmax()
    assert dice(found.labels == 1, fluid) > 0.9


# The share of the grey matter's spread that is left after correction, and Dice of white matter. These are as measured,
# weak ones too, so that any change shows: with three or four phases, the classes take up a part of the shading.
AS_MEASURED = {
    "network": (0.41, 0.64),
    "li-2": (0.44, 0),
    "li-3": (0.62, 0.19),
    "li-4": (0.76, 0.25),
    "k-means": (0.38, 0.23),
    "chan-vese": (0.38, 0),
    "region-growing": (0.38, 0),
}


def test_each_method_flattens_the_brain_and_finds_white_matter_as_well_as_it_did(labelled, found):
    truth, fluid, white = labelled
    grey = ndi.binary_erosion(truth.brain & ~fluid & ~white, np.ones((1, 5, 5)))
    after, before = (image[grey].std() / image[grey].mean() for image in (found.corrected, truth.scan.voxels))
    assert (after / before, dice(found.labels == 3, white)) == pytest.approx(AS_MEASURED[found.method], abs=0.02)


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
    from mouseskull.core.network import SHIPPED

    (tmp_path / "model.onnx").write_bytes(b"cos\nsystem\n(S'true'\ntR.")
    assert "not an ONNX model" in refused("tissues", folder, "--model", tmp_path / "model.onnx")
    assert "not a MouseSkullSeg tissues model" in refused("tissues", folder, "--model", SHIPPED / "segmentation.onnx")
    assert "does not exist" in refused("segment", folder / "image.nii.gz", "--model", tmp_path / "gone.onnx")
