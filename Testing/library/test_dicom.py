import shutil

import numpy as np
import pydicom
import pytest
from pydicom.encaps import encapsulate

from mouseskull import InputError, read_scan
from support.dicom_files import write_enhanced, write_series

VOXELS = np.random.default_rng(0).integers(1, 1000, (9, 20, 24))
AFFINE = np.array([[-0.16, 0.06, 0, -1], [-0.12, -0.08, 0, -2], [0, 0, 0.75, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize("given", ["folder", "one file", "zip"])
def test_a_series_is_ordered_and_spaced_by_its_positions_alone(tmp_path, given):
    paths = write_series(tmp_path / "study" / "a" / "b", VOXELS)
    (paths[0].parent / "notes.txt").write_text("stray")
    (paths[0].parent / ".DS_Store").write_bytes(bytes(500))
    shutil.copy(paths[2], paths[2].with_name("copy"))
    source = {"folder": tmp_path / "study", "one file": paths[4]}.get(given) or shutil.make_archive(
        tmp_path / "a", "zip", tmp_path / "study"
    )
    scan = read_scan(source)
    assert (scan.voxels == VOXELS).all() and scan.affine == pytest.approx(AFFINE) and scan.warnings == ()


def test_each_slice_has_its_own_slope(tmp_path):
    write_series(
        tmp_path,
        VOXELS,
        change=lambda dataset, index: dataset.update({"RescaleSlope": index + 1, "RescaleIntercept": -5}),
    )
    assert (read_scan(tmp_path).voxels == VOXELS * np.arange(1, 10)[:, None, None] - 5).all()


def test_overlapping_slices_keep_their_step(tmp_path):
    write_series(tmp_path, VOXELS, positions=0.3 * np.arange(9))
    assert read_scan(tmp_path).header_spacing[2] == pytest.approx(0.3)


def test_a_missing_slice_is_named_and_the_others_keep_their_places(tmp_path):
    write_series(tmp_path, VOXELS)[3].unlink()
    scan = read_scan(tmp_path)
    assert "missing at k = 3;" in scan.warnings[0] and scan.affine == pytest.approx(AFFINE)
    assert (np.delete(scan.voxels, 3, 0) == np.delete(VOXELS, 3, 0)).all()


def test_uneven_slices_are_named_and_resampled(tmp_path):
    positions = np.array([0, 1, 2, 3, 4.4, 5.4, 6.4, 7.4, 8])
    write_series(tmp_path, np.ones((9, 20, 24)) * (10 * positions)[:, None, None].round(), positions)
    scan = read_scan(tmp_path)
    assert "unevenly" in scan.warnings[0] and scan.voxels[:, 0, 0] == pytest.approx(10 * np.arange(9))


def test_the_anatomical_series_is_chosen_and_another_can_be(tmp_path):
    def three_planes(dataset, index):
        dataset.ImageOrientationPatient = np.roll(np.eye(3), index, 0)[:2].ravel().tolist()

    write_series(tmp_path, VOXELS[:3], change=three_planes, number=1, description="TriPlane")
    write_series(tmp_path, VOXELS, number=2)
    write_series(tmp_path, VOXELS + 1, number=3, description="DWI_EPI", pixel=(0.05, 0.05))
    scan = read_scan(tmp_path)
    assert (scan.voxels == VOXELS).all() and scan.notes[0].startswith("Series 2 (T2_RARE) was used")
    assert all((read_scan(tmp_path, series=wanted).voxels == VOXELS + 1).all() for wanted in (3, "dwi"))
    for wanted, words in ((1, "localizer"), (7, "no series '7'")):
        with pytest.raises(InputError, match=words):
            read_scan(tmp_path, series=wanted)


def test_an_enhanced_file_with_echoes(tmp_path):
    path = write_enhanced(tmp_path / "a.dcm", np.stack([VOXELS, VOXELS // 2]), 0.75)
    slopes = np.arange(1, 10)[:, None, None]
    assert (read_scan(path).voxels == VOXELS * slopes).all() and read_scan(path).affine == pytest.approx(AFFINE)
    assert (read_scan(path, volume=2).voxels == VOXELS // 2 * slopes).all()


def test_run_length_compression(tmp_path):
    write_series(tmp_path, VOXELS, change=lambda dataset, index: dataset.compress(pydicom.uid.RLELossless))
    assert (read_scan(tmp_path).voxels == VOXELS).all()


def test_jpeg_without_a_decoder_names_the_one_to_install(refused, tmp_path):
    def compress(dataset, index):
        dataset.file_meta.TransferSyntaxUID = pydicom.uid.JPEGLosslessSV1
        dataset.PixelData = encapsulate([b"\xff\xd8\xff\xd9"])
        dataset["PixelData"].is_undefined_length = True

    write_series(tmp_path / "a", VOXELS, change=compress)
    assert "pip install pylibjpeg pylibjpeg-libjpeg" in refused("segment", tmp_path / "a")


def test_truncated_files_are_named(tmp_path):
    paths = write_series(tmp_path, VOXELS)
    paths[8].write_bytes(paths[8].read_bytes()[:420])
    assert paths[8].name in read_scan(tmp_path).warnings[0]
    paths[2].write_bytes(paths[2].read_bytes()[:-100])
    with pytest.raises(InputError, match=f"{paths[2].name} is truncated"):
        read_scan(tmp_path)
