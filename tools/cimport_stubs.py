"""A mypy plugin that writes a stub for each `.pxd` file, so that `cython.cimports` is typed.

The stubs go to `build/stubs` whenever mypy starts, so they are never stale.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from mypy.plugin import Plugin

ROOT = Path(__file__).parents[1]
STUBS = ROOT / "build" / "stubs" / "cython"
NUMBER = re.compile(r"(const )?(b?int|Py_ssize_t|[iu]\d+|u?int\d+_t)")
# A function that is not a method: one at the margin, or in an `extern` block.
FUNCTION = re.compile(
    r"^(?:cdef (?:inline )?| {4}(?!cdef|return))([\w*]+) (\w+)"
    r'(?: "\w+" )?\(([^)]*)\) (?:no)?except',
    re.MULTILINE,
)
VIEW = """\
from typing import Any, Protocol, TypeAlias
class _View(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...
    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ..."""


def python_type(c_type: str) -> str:
    return "int" if NUMBER.fullmatch(c_type) else "None" if c_type == "void" else "Any"


def stub_lines(pxd: Path, module: str) -> Iterator[str]:
    text = re.sub(r'""".*?"""', "", pxd.read_text("utf-8"), flags=re.DOTALL)
    yield VIEW
    if pxd.with_suffix(".py").exists():
        for name in re.findall(r"^cdef class (\w+)", text, re.MULTILINE):
            yield f"from {module} import {name} as {name}"
    for kind, name in re.findall(r"^ctypedef (.*) (\w+)$", text, re.MULTILINE):
        # Anything with a buffer converts to a view, so `Any` stands for what may be assigned.
        yield f"{name}: TypeAlias = {'_View | Any' if '[' in kind else python_type(kind)}"
    for name in re.findall(r'^ {4}(?:const \w+ )?([A-Z_]+) [="]', text, re.MULTILINE):
        yield f"{name}: int"
    for result, name, parameters in FUNCTION.findall(text):
        typed = [parameter.strip().rpartition(" ") for parameter in parameters.split(",")]
        listed = ", ".join(f"{word}: {python_type(kind)}" for kind, _, word in typed if word)
        yield f"def {name}({listed}) -> {python_type(result)}: ..."


def plugin(version: str) -> type[Plugin]:
    shutil.rmtree(STUBS, ignore_errors=True)
    for pxd in (ROOT / "src").rglob("*.pxd"):
        parts = pxd.relative_to(ROOT / "src").with_suffix("").parts
        stub = STUBS.joinpath("cimports", *parts).with_suffix(".pyi")
        stub.parent.mkdir(parents=True, exist_ok=True)
        stub.write_text("\n".join(stub_lines(pxd, ".".join(parts))) + "\n", "utf-8")
    for folder in list(STUBS.glob("**/")):
        (folder / "__init__.pyi").touch()
    shutil.copy(Path(__file__).with_name("cython.pyi"), STUBS / "__init__.pyi")
    return Plugin
