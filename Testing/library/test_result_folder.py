import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import nibabel as nb
import numpy as np
import pytest

from mouseskull import InputError, read_result, write_result
from mouseskull.io import folder as folders
from mouseskull.io import results
from mouseskull.io.segmentation_file import write_segmentation
from mouseskull.segments import BRAIN_SEGMENT, SKULL_SEGMENT, Segment
from support.heads import restored, save


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_command_writes_every_file_on_the_inputs_own_grid(command, truth, tmp_path):
    scan, _ = restored(truth.scan, (2, 0, 1), (True, False, False))
    out = tmp_path / "Maus 1 é 鼠"
    done = command("segment", save(scan, tmp_path / "a.nii.gz"), "-o", out, "--rostral", "+j", "--keep-intermediates")
    assert done.status == 0 and "qc.png" in done.out and "Finding the head" in done.out
    for name in ("image", "labels", "skull_fraction", "skull_assumed", "intermediates/network_bone"):
        written = nb.load(out / f"{name}.nii.gz")
        assert written.shape == scan.voxels.shape[::-1] and written.affine == pytest.approx(scan.affine, abs=1e-5)
    report = json.loads((out / "report.json").read_text())
    assert report["format"] == 1 and report["warnings"] == [] and report["settings"]["method"] == "auto"
    assert report["frame"] == {"dorsal": "-i", "rostral": "+j", "spacing_mm": [0.1, 0.9, 0.1]}
    assert (out / "qc.png").stat().st_size > 100_000


def test_the_demo_scores_the_phantom(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = command("demo")
    assert done.status == 0 and float(done.out.split("brain Dice ")[1][:5]) > 0.97
    assert Path(done.out.split("Look at ")[1].strip()).is_file()


def test_wrong_flags_get_one_sentence(refused, tmp_path):
    assert "--dorsal" in refused("segment", "a.nii", "--dorsal=up")
    assert "above 0" in refused("segment", "a.nii", "--scale", "0")


def test_our_own_fault_is_exit_status_1(command, truth, tmp_path, monkeypatch):
    monkeypatch.setattr(results, "draw_qc", lambda result: 1 / 0)
    done = command("segment", save(truth.scan, tmp_path / "a.nii.gz"), "-o", tmp_path / "out")
    assert done.status == 1 and "report" in done.err and [path.name for path in tmp_path.iterdir()] == ["a.nii.gz"]


def test_a_folder_reads_back_whole(result, folder):
    again = read_result(folder)
    assert (again.skull_fraction == result.skull_fraction).all() and (again.scan.voxels == result.scan.voxels).all()
    assert (again.frame, again.measurements, again.notes, again.edited) == (
        result.frame,
        result.measurements,
        result.notes,
        False,
    )
    assert again.slices_to_check == result.slices_to_check


def test_an_edited_segmentation_wins_and_the_users_segments_are_carried(result, folder, tmp_path):
    labels = np.where(np.arange(18)[:, None, None] == 8, 0, result.labels)
    tumour = (Segment("Tumour", (1, 0, 0), "", ""), result.brain)
    write_segmentation(
        folder / "segmentation.seg.nrrd", labels, result.scan.affine, (BRAIN_SEGMENT, SKULL_SEGMENT), [tumour]
    )
    again = read_result(write_result(read_result(folder), tmp_path / "copy"))
    assert again.edited and (again.labels == labels).all()
    assert again.other_segments[0][0] == tumour[0] and (again.other_segments[0][1] == result.brain).all()


def test_a_later_format_is_refused(folder):
    (folder / "report.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="update"):
        read_result(folder)


@pytest.mark.parametrize("with_own_files", [False, True])
def test_results_are_replaced_only_when_asked_and_other_files_never(truth, folder, with_own_files):
    if with_own_files:
        (folder / "notes.txt").write_text("mine")
    (folder / "skull.stl").write_text("outdated")
    before = contents(folder)
    with pytest.raises(InputError, match="--overwrite"):
        write_result(truth, folder)
    assert contents(folder) == before
    write_result(truth, folder, overwrite=True)
    assert (read_result(folder).labels == truth.labels).all() and not (folder / "skull.stl").exists()
    assert (folder / "notes.txt").exists() == with_own_files and not list(folder.parent.rglob(".*"))


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_full_disk_or_ctrl_c_leaves_earlier_results_whole(truth, folder, monkeypatch, failure):
    def fail(path, facts):
        path.write_text("{")
        raise failure

    before = contents(folder.parent)
    monkeypatch.setattr(results, "write_json", fail)
    for target in (folder, folder.with_name("new")):
        with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
            write_result(truth, target, overwrite=True)
    assert contents(folder.parent) == before and os.listdir(folder.parent) == ["result"]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX limits on file size")
def test_a_write_that_the_system_really_refuses(truth, folder):
    import resource

    before, limits = contents(folder.parent), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, limits[1]))
    try:
        with pytest.raises(InputError, match="Nothing was written"):
            write_result(truth, folder, overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(folder.parent) == before


def test_a_read_only_folder_is_refused_before_the_work(refused, truth, tmp_path, monkeypatch):
    # The tests may run as root, for whom nothing is read-only.
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path) != tmp_path)
    assert "read-only" in refused("segment", save(truth.scan, tmp_path / "a.nii.gz"))


KILLED = """
import os, pathlib, signal, sys
from mouseskull.io.folder import whole_folder
rename, left = pathlib.Path.rename, int(sys.argv[2])
def step():
    global left
    left -= 1
    if left < 0:
        os.kill(os.getpid(), signal.SIGKILL)
pathlib.Path.rename = lambda *paths: step() or rename(*paths)
with whole_folder(sys.argv[1], ("marker", "data"), True) as staging:
    (staging / "data").write_text("new")
    step()
    (staging / "marker").write_text("new")
"""


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
@pytest.mark.parametrize("with_own_files", [False, True])
@pytest.mark.parametrize("step", range(7))
def test_a_kill_at_any_step_leaves_the_old_result_or_the_new(tmp_path, step, with_own_files):
    target = tmp_path / "result"
    target.mkdir()
    for name in ("marker", "data", "notes")[: 2 + with_own_files]:
        (target / name).write_text("old")
    status = subprocess.run([sys.executable, "-c", KILLED, target, str(step)]).returncode
    assert status in (0, -signal.SIGKILL)
    assert not (target / "marker").exists() or (target / "marker").read_text() == (target / "data").read_text()
    folders.restore_earlier(target)
    assert {(target / name).read_text() for name in ("marker", "data")} == {"old" if status else "new"}
    with folders.whole_folder(target, ("marker", "data"), True) as staging:
        (staging / "marker").touch()
    assert not list(tmp_path.rglob(".*")) and (target / "notes").exists() == with_own_files
