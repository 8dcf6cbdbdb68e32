"""Installs edgehue in a clean environment outside the checkout, and runs both jobs there.

    python tests/check_install.py built|sdist|wheel|git|installed

`built` makes a wheel of the extensions that the checkout has compiled already, and checks that the
sdist holds all their source. `installed` checks the edgehue that this interpreter already has.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
JOB = (
    "generate traffic-skewed --edges 500000 -o edges.txt.gz",
    "color edges.txt.gz --memory 2MB -o colored.txt",
    "verify colored.txt --input edges.txt.gz",
    "generate complete --vertices 20 -o league.csv",
    "schedule league.csv --capacity 8 -o rounds.csv --handout rounds.html",
    "verify rounds.csv --input league.csv --capacity 8",
)
IS_COMPILED = "import edgehue.run.engine as module; assert not module.__file__.endswith('.py')"


def run(folder, *command):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run(command, cwd=folder, env=environment, check=True)


def package(source, folder):
    if source == "git":
        return f"git+{ROOT.as_uri()}"
    # With no flag, `build` makes the sdist and then the wheel from it.
    flags = {"sdist": ["--sdist"], "wheel": [], "built": ["--sdist", "--wheel", "--no-isolation"]}
    run(folder, sys.executable, "-m", "build", "--quiet", *flags[source], "--outdir", "dist", ROOT)
    with tarfile.open(next(folder.glob("dist/*.tar.gz"))) as sdist:
        packed = {name.partition("/")[2] for name in sdist.getnames()}
    needed = [
        path
        for pattern in ("*.py", "*.pxd", "*.html", "*.css")
        for path in ROOT.glob(f"src/**/{pattern}")
    ]
    assert {path.relative_to(ROOT).as_posix() for path in needed} - packed == set()
    return next(folder.glob("dist/*.tar.gz" if source == "sdist" else "dist/*.whl"))


def check(source, folder):
    scripts = Path(sys.executable).parent
    if source != "installed":
        scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        run(folder, sys.executable, "-m", "venv", "--without-pip", "env")
        pip = sys.executable, "-m", "pip", "--python", scripts / Path(sys.executable).name
        run(folder, *pip, "install", "--quiet", "--no-compile", package(source, folder))
    run(folder, scripts / "python", "-c", IS_COMPILED)
    for command in JOB:
        run(folder, scripts / "edgehue", *command.split())


if __name__ == "__main__":
    if sys.argv[1:] not in (["built"], ["sdist"], ["wheel"], ["git"], ["installed"]):
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        check(sys.argv[1], Path(name))
