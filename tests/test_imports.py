"""Imports have no cycles, and the checker stays apart from what it checks."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

import edgehue

SOURCE = Path(__file__).parents[1] / "src" / "edgehue"


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            module = node.module.removeprefix("cython.cimports.")
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    """Each module or package directly under `edgehue`, and the others that it imports."""
    graph = {path.stem: set() for path in SOURCE.iterdir() if path.suffix in ("", ".py")}
    for path in SOURCE.rglob("*.py"):
        part = Path(path.relative_to(SOURCE).parts[0]).stem
        for package, _, rest in (name.partition(".") for name in imported_modules(path)):
            if package == "edgehue":
                target = rest.partition(".")[0]
                graph[part] |= {target if target in graph else "__init__"} - {part}
    return graph


def reach(imports, part):
    return imports[part].union(*(reach(imports, other) for other in imports[part]))


def test_there_are_no_cycles(imports):
    assert len([*graphlib.TopologicalSorter(imports).static_order()]) == len(imports)


@pytest.mark.parametrize("part", ["formats", "adapters", "verification"])
def test_reading_and_verifying_share_no_code_with_the_algorithms(imports, part):
    assert not reach(imports, part) & {"algorithms", "run"}


def modules_loaded_by(start, without=()):
    """The modules of the package that `start` can come to import, even inside a function."""
    paths = {}
    for path in SOURCE.rglob("*.py"):
        parts = path.relative_to(SOURCE.parent).with_suffix("").parts
        paths[".".join(parts).removesuffix(".__init__")] = path
    seen, waiting = {"edgehue", *without}, [start]
    while waiting:
        name = waiting.pop()
        if name.startswith("edgehue") and name not in seen:
            seen.add(name)
            waiting += [name.rpartition(".")[0]]
            waiting += imported_modules(paths[name]) if name in paths else []
    return seen


def test_verifying_needs_the_vertex_table_only_to_pair_mirrored_rows():
    table, mirrors = "edgehue.labels.vertex_table", "edgehue.adapters.mirrors"
    assert table in modules_loaded_by("edgehue.verification")
    assert table not in modules_loaded_by("edgehue.verification", without=[mirrors])


def test_every_public_name_is_documented():
    assert all(getattr(edgehue, name).__doc__ for name in edgehue.__all__)
    assert dir(edgehue) == sorted(edgehue.__all__)
    assert not hasattr(edgehue, "colour_edges")


def test_the_library_needs_no_optional_package():
    script = (
        "import sys, edgehue; edges = [(1, 2)];"
        "assert edgehue.verify(edges, edgehue.color_edges(edges)); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    optional = {
        "dask",
        "matplotlib",
        "networkx",
        "pandas",
        "polars",
        "pyarrow",
        "rustworkx",
        "scipy",
    }
    assert not optional.intersection(loaded)


def test_no_loop_without_the_gil_takes_it_after_every_call():
    """Cython does so to look for an error, where a function returns nothing and may raise."""
    for path in SOURCE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.FunctionDef) and node.returns:
                marks = " ".join(map(ast.unparse, [*node.decorator_list, node.returns]))
                assert "exceptval" in marks or not ("nogil" in marks and "void" in marks), node.name
