"""`python -m benchmarks [--page] [NAME ...]` measures all sections, or those named.

A module's `run` goes to docs/benchmarks.md. Its `details` go to build/benchmarks.md, which is not
committed, and which `--page` leaves out.
"""

import importlib.metadata
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = ["arrays", "online", "orders", "files", "clock", "offline", "scheduling", "timetables"]
PAGE += ["lengths", "parallel", "setups", "large", "tradeoff", "public"]
DETAILS = ["online", "orders", "files", "rivals", "small", "offline", "tradeoff", "algorithms"]
DETAILS += ["scheduling", "packed", "growth", "scaling", "conjectures", "cluster"]


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return found[1] if found else platform.processor()


def preface() -> str:
    names = ("numba", "scipy", "rustworkx", "ortools")
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in names)
    return (
        "# Benchmarks\n\n"
        "`make bench` regenerates this page, and writes much more to `build/benchmarks.md`, in "
        "under an hour. `python -m benchmarks NAME` does one section. Streams come from "
        "`edgehue generate`, and [public data](#public-data) from the folder `EDGEHUE_DATA`.\n\n"
        f"The machine has {os.cpu_count()} shared cores ({processor()}) and runs "
        f"{platform.system()}, Python {platform.python_version()}, {versions}. Times vary by a "
        "third or more between runs, so rivals take turns; colors and bytes do not vary.\n\n"
    )


def measure(path: Path, sections: list[str], function: str, wanted: list[str]) -> None:
    path.parent.mkdir(exist_ok=True)
    parts = re.split(r"<!-- (\w+) -->\n", path.read_text("utf-8") if path.exists() else "")
    texts = dict(zip(parts[1::2], parts[2::2], strict=True))
    for name in (name for name in sections if name in wanted):
        print(f"measuring {name}.{function}", file=sys.stderr)
        # A process of its own gives each section the same clean start.
        script = f"from benchmarks.{name} import {function}; print({function}())"
        command = [sys.executable, "-c", script]
        texts[name] = subprocess.check_output(command, cwd=ROOT, encoding="utf-8")
        body = [f"<!-- {name} -->\n{texts[name].strip()}\n" for name in sections if name in texts]
        path.write_text(preface() + "\n".join(body), "utf-8")


def main(arguments: list[str]) -> None:
    names = list(dict.fromkeys(PAGE + DETAILS))
    wanted = [name for name in arguments if name != "--page"] or names
    if unknown := set(wanted) - set(names):
        raise SystemExit(f"there is no section {unknown.pop()}; choose from {', '.join(names)}")
    measure(ROOT / "docs" / "benchmarks.md", PAGE, "run", wanted)
    if "--page" not in arguments:
        measure(ROOT / "build" / "benchmarks.md", DETAILS, "details", wanted)


if __name__ == "__main__":
    main(sys.argv[1:])
