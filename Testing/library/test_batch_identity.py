"""A batch's results stay with the scans that they were made from. Release 1.0.0 wrote the batch that is resumed."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import mouseskull
from mouseskull import InputError, read_result, read_scan
from mouseskull.store.lock import locked
from mouseskull.study import batch
from support.heads import save
from support.released import AS_READ

CORRECTED_VOXELS = AS_READ["batch/second"]["skull_voxels"]


@pytest.fixture
def run(released):
    def run(**options):
        with ThreadPoolExecutor(1) as executor:
            settings = mouseskull.read_settings("settings.toml")
            rows = mouseskull.segment_study("study", "batch", settings, executor=executor, **options)
        for row in rows:
            if row["folder"]:
                result = read_result(released / "batch" / row["folder"])
                assert (result.scan.voxels == read_scan(released / "study" / row["scan"]).voxels).all()
                assert result.measurements.items() <= row.items()
        return {row["scan"].removesuffix(".nii.gz"): row for row in rows}

    return run


def rename(released, *pairs):
    for old, new in pairs:
        (released / f"study/{old}.nii.gz").rename(released / f"study/{new}.nii.gz")


@pytest.mark.parametrize("overwrite", [False, True])
def test_swapped_scans_take_their_results_along(released, run, overwrite):
    rename(released, ("first", "aside"), ("second", "first"), ("aside", "second"))
    for rows in (run(overwrite=overwrite), run()):
        assert (rows["first"]["status"], rows["first"]["folder"], rows["second"]["folder"]) == (
            "corrected",
            "second",
            "first",
        )


def test_a_renamed_scan_keeps_its_correction(released, run):
    rename(released, ("second", "mouse 7"))
    row = run()["mouse 7"]
    assert row["status"] == "corrected" and "was called second.nii.gz" in row["message"]


def test_a_copy_does_not_take_the_correction_from_its_original(released, run):
    shutil.copy("study/second.nii.gz", "study/a copy.nii.gz")
    rows = run()
    assert rows["second"]["folder"] == "second" and rows["a copy"]["status"] != "corrected"


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_replaced_scan_gets_a_new_result_and_no_correction_is_lost(released, run, overwrite):
    for name in ("first", "second"):
        scan = read_scan(f"study/{name}.nii.gz")
        save(replace(scan, voxels=scan.voxels[:, :, ::-1]), released / f"study/{name}.nii.gz")
    rows = run(overwrite=overwrite)
    assert (rows["first"]["folder"], rows["second"]["folder"]) == ("first" if overwrite else "first-2", "second-2")
    assert "earlier scan of this name" in rows["second"]["message"]
    assert read_result("batch/second").skull.sum() == CORRECTED_VOXELS


def test_a_scan_that_no_longer_reads_is_not_answered_from_its_old_result(released, run):
    (released / "study/second.nii.gz").write_text("broken")
    assert run(overwrite=True)["second"]["status"] == "failed"
    assert read_result("batch/second").skull.sum() == CORRECTED_VOXELS


@pytest.mark.parametrize("name", ["labels.nii.gz", "report.json", "image.nii.gz"])
@pytest.mark.parametrize("missing", [False, True])
def test_overwrite_redoes_a_damaged_result_and_keeps_a_copy(released, run, name, missing):
    damaged, correction = (
        released / "batch/second" / name,
        (released / "batch/second/segmentation.seg.nrrd").read_bytes(),
    )
    damaged.unlink()
    if not missing:
        damaged.write_text("cut off")
    row = run()["second"]
    assert row["status"] == "failed" and "--overwrite" in row["message"]
    row = run(overwrite=True)["second"]
    assert row["folder"] == "second" and ".damaged/second-1" in row["message"]
    assert (released / "batch/.damaged/second-1/segmentation.seg.nrrd").read_bytes() == correction


def test_what_a_later_release_wrote_is_left_alone(released, run):
    report, index = released / "batch/first/report.json", released / "batch/batch.json"
    report.write_text('{"format": 9}')
    assert "update" in run(overwrite=True)["first"]["message"] and report.read_text() == '{"format": 9}'
    later = json.dumps(json.loads(index.read_text()) | {"format": 2})
    index.write_text(later)
    with pytest.raises(InputError, match="format 2"):
        run(overwrite=True)
    assert index.read_text() == later


def test_ctrl_c_does_not_claim_that_nothing_changed(command, released, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(batch, "_choose_folders", interrupt)
    done = command("batch", "study", "-o", "batch", "--overwrite")
    assert done.status == 130 and "finished have their new results" in done.err and "unchanged" not in done.err


def test_a_second_batch_on_one_output_is_refused(released, run):
    with locked(released / "batch", "-batch"), pytest.raises(InputError, match="Another run"):
        run()
