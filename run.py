"""Set up a private environment in .venv, then run the demo or the tests. Needs only Python 3.11 or later.

python run.py demo [FLAGS OF mouseskull demo]
python run.py test [--slicer-5.10] [FLAGS OF pytest]
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def environment(name: str, *requirements: str) -> Path:
    """The Python of an environment that holds the project and these requirements."""
    python = ROOT / name / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(ROOT / name, with_pip=True)
    print(f"Installing what is missing into {name}", flush=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--editable", ".", *requirements], cwd=ROOT, check=True)
    return python


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["demo"]:
        return subprocess.call([environment(".venv"), "-m", "mouseskull", *arguments])
    if arguments[:2] == ["test", "--slicer-5.10"]:
        python = environment(".venv-slicer-5.10", "-r", "Testing/requirements.txt", "-r", "Testing/slicer-5.10.txt")
        return subprocess.call([python, "-m", "pytest", *arguments[2:]], cwd=ROOT)
    if arguments[:1] == ["test"]:
        python = environment(".venv", "-r", "Testing/requirements.txt", "-r", "Testing/training.txt")
        return subprocess.call([python, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except subprocess.CalledProcessError:
        sys.exit(
            "The packages could not be installed; see pip's message above, and check the network and Python's version."
        )
