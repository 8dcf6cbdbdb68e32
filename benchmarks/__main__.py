"""Regenerates docs/benchmarks.md and its picture: `python -m benchmarks [SECTION ...]`."""

import importlib.metadata
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
SECTIONS = (
    "online",
    "orders",
    "files",
    "tradeoff",
    "rivals",
    "small",
    "offline",
    "scheduling",
    "algorithms",
    "packed",
    "growth",
    "scaling",
    "conjectures",
    "cluster",
    "public",
)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return found[1] if found else platform.processor()


def preface() -> str:
    versions = (f"{name} {importlib.metadata.version(name)}" for name in ("rustworkx", "networkx"))
    return (
        "# Benchmarks\n\n"
        "`make bench` regenerates this page in about half an hour, and `python -m benchmarks NAME` "
        "one section. Set `EDGEHUE_DATA` to a folder of the public graphs to include them; the "
        "last section says where they are. The other streams come from `edgehue generate`.\n\n"
        f"The machine has {os.cpu_count()} cores ({processor()}) and runs {platform.system()}, "
        f"Python {platform.python_version()}, {' and '.join(versions)}. On a shared machine, times "
        "vary by a third or more between runs; colors and bytes do not.\n\n"
    )


def main(wanted: list[str]) -> None:
    if unknown := set(wanted) - set(SECTIONS):
        raise SystemExit(f"there is no section {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    parts = re.split(r"<!-- (\w+) -->\n", PAGE.read_text("utf-8") if PAGE.exists() else "")
    texts = dict(zip(parts[1::2], parts[2::2], strict=True))
    for name in wanted or SECTIONS:
        print(f"measuring {name}", file=sys.stderr)
        # A process of its own gives each section the same clean start.
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        texts[name] = subprocess.check_output(command, cwd=PAGE.parents[1], encoding="utf-8")
        body = [f"<!-- {name} -->\n{texts[name].strip()}\n" for name in SECTIONS if name in texts]
        PAGE.write_text(preface() + "\n".join(body), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
