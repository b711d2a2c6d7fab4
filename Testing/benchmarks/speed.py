"""Time and memory of whole processes, side by side in one run: `python Testing/benchmarks/speed.py [--scans 100]`."""

import argparse
import io
import json
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile
from pathlib import Path

RELEASE = "20a2ba7"
MAKE_SCANS = """
import sys
from pathlib import Path
import nibabel as nb
from mouseskull.store.volume_file import write_volume
from mouseskull.training.simulate.phantom import Protocol, make_phantom
folder = Path(sys.argv[1])
for name, protocol in (
    ("standard", Protocol(shape=(16, 256, 256))),
    ("tenfold", Protocol(shape=(160, 256, 256), spacing=(0.1, 0.0781, 0.0781))),
):
    scan = make_phantom(protocol=protocol).scan
    write_volume(folder / f"{name}.nii.gz", scan.voxels, scan.affine)
header = nb.Nifti1Header()
header.set_data_shape((1024, 1024, 129))
(folder / "huge.nii").write_bytes(header.binaryblock + bytes(4))
"""


def measure(name, folder, *arguments, repeats=3, expected=0):
    """The median time, and the highest memory of any one process. A child starts with its parent's, so this one stays
    small.
    """
    times, peaks = [], []
    for _ in range(repeats):
        shutil.rmtree(folder, ignore_errors=True)
        start = time.perf_counter()
        command = [sys.executable, "-m", "mouseskull", *map(str, arguments), "-o", folder, "--quiet"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - start)
        peaks.append(usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
        if os.waitstatus_to_exitcode(status) != expected:
            sys.exit(f"{name} ended with an unexpected status")
    print(f"{name:44}{statistics.median(times):7.2f} s {max(peaks):6.0f} MB", flush=True)
    if (folder / "report.json").exists():
        stages = json.loads((folder / "report.json").read_text())["timings"]
        for stage, seconds in {**stages, "Start-up, imports and writing": times[-1] - sum(stages.values())}.items():
            print(f"    {stage:40}{seconds:7.2f} s")


def beside_release(work, title, *arguments, repeats=7):
    """Turn by turn with release 1.0.0, so that a busy moment slows both."""
    root = Path(__file__).parents[2]
    archive = subprocess.run(["git", "archive", RELEASE, "MouseSkullSeg"], cwd=root, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(work / "release", filter="data")
    times = {"release 1.0.0": [], "now": []}
    for _ in range(repeats + 1):
        for name, folder in zip(times, (work / "release", root), strict=True):
            environment = os.environ | {"PYTHONPATH": str(folder / "MouseSkullSeg"), "ORT_DISABLE_TELEMETRY": "1"}
            command = [
                sys.executable,
                "-m",
                "mouseskull",
                *map(str, arguments),
                "-o",
                work / title / name,
                "--overwrite",
            ]
            start = time.perf_counter()
            subprocess.run(command, env=environment, capture_output=True, check=True)
            times[name].append(time.perf_counter() - start)
    for name, seconds in times.items():
        # The first run compiles the source.
        print(f"{title + ', ' + name:44}{statistics.median(seconds[1:]):7.2f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scans", type=int, default=100, help="in the larger batch")
    count = parser.parse_args().scans
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        subprocess.run([sys.executable, "-c", MAKE_SCANS, work], check=True)
        with (
            zipfile.ZipFile(work / "huge.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("a", "w") as entry,
        ):
            for _ in range(1025):
                entry.write(bytes(2**20))

        scan, out = work / "standard.nii.gz", work / "out"
        beside_release(work, "auto, 256 x 256 x 16", "segment", scan)
        measure("auto, 256 x 256 x 16", work / "result", "segment", scan, repeats=5)
        measure("ausoms, 256 x 256 x 16", out, "segment", scan, "--method", "ausoms")
        measure("auto, 256 x 256 x 160", out, "segment", work / "tenfold.nii.gz", repeats=1)
        measure("refusing 2^27 voxels", out, "segment", work / "huge.nii", expected=2)
        measure("refusing a zip of over 1 GiB", out, "segment", work / "huge.zip", expected=2)
        aim = "plan", work / "result", "--transducer", "bowl-25"
        beside_release(work, "plan, one target", *aim, "--target", 1, 0, 1)
        bursts = "--burst-ms", 10, "--prf-hz", 1, "--duration-s", 120
        measure("plan, one target at 1.5 MHz", out, *aim, "--target", 1, 0, 1)
        measure("plan, one target with heating", out, *aim, "--target", 1, 0, 1, *bursts)
        measure("plan, twelve spots", out, *aim, "--cover", "hippocampus", "--spots", 12)
        measure("tissues", out, "tissues", work / "result")
        for scans in (max(count // 10, 1), count):
            study = work / f"study {scans}"
            study.mkdir()
            for number in range(scans):
                os.link(scan, study / f"{number}.nii.gz")
            measure(f"batch of {scans}", out, "batch", study, repeats=1)


if __name__ == "__main__":
    main()
