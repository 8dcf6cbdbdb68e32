"""Compiles every module that imports `cython`.

EDGEHUE_CHECKED=1 selects the bounds-checked build, which keeps its files apart from the normal one.
EDGEHUE_DEFER_BUILD=1 compiles nothing, for an editable install that `build_ext` will complete.
"""

import gc
import os
import re
import sys
from pathlib import Path

from setuptools import Extension, setup

CHECKED = os.environ.get("EDGEHUE_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/fast"
SHARED_RUNTIME = "edgehue._cython_runtime"
JOBS = os.cpu_count() or 1
# No -march flag: a wheel must run on any CPU of its platform. Warnings about generated code help
# nobody, and looking for them takes time.
FLAGS = [] if sys.platform == "win32" else ["-Og" if CHECKED else "-O2", "-g0", "-w"]

# The kernels' assertions run in the checked build alone.
MACROS = [] if CHECKED else [("CYTHON_WITHOUT_ASSERTIONS", None)]
# Below -O3, GCC leaves these modules' loops scalar, or rolled up.
VECTORIZED = ("lane_rows", "bitsets")

# Listing the package's files or metadata needs no compiling either.
DEFERRED = os.environ.get("EDGEHUE_DEFER_BUILD") == "1"
COMPILES = not DEFERRED and not {"sdist", "egg_info", "dist_info"}.intersection(sys.argv)

if COMPILES:
    from Cython.Compiler import Options

    # Kernels take flat arrays, and with the default each view has room for eight dimensions.
    # Cython reads this when its compiler is imported, here and in each worker.
    Options.buffer_max_dims = 2


def extension(name: str, source: Path) -> Extension:
    vectorizes = FLAGS and source.stem in VECTORIZED and not CHECKED
    flags = [*FLAGS, "-O3"] if vectorizes else FLAGS
    return Extension(name, [str(source)], extra_compile_args=flags, define_macros=MACROS)


def translated_extensions() -> list[Extension]:
    from Cython.Build import cythonize

    extensions = [
        extension(".".join(path.with_suffix("").parts[1:]), path)
        for path in sorted(Path("src").rglob("*.py"))
        if re.search(r"^(import cython$|from cython\b)", path.read_text("utf-8"), re.MULTILINE)
    ]
    extensions.append(extension(SHARED_RUNTIME, Path("_cython_runtime.c")))
    # Cython's trees live long, and collecting among them takes a fifth of its time.
    gc.set_threshold(200_000)
    Path(BUILD).mkdir(parents=True, exist_ok=True)
    # Cython looks only at the sources' dates, and modules built by different recipes do not fit.
    changed = Path(__file__).stat().st_mtime
    for generated in list(Path(BUILD, "c").rglob("*.c")):
        if generated.stat().st_mtime < changed:
            generated.unlink()
    return cythonize(
        extensions,
        build_dir=f"{BUILD}/c",
        include_path=["src"],
        nthreads=JOBS,
        shared_utility_qualified_name=SHARED_RUNTIME,
        compiler_directives={
            "language_level": 3,
            "auto_pickle": False,
            "binding": False,
            "wraparound": False,
            "boundscheck": CHECKED,
            "cdivision": not CHECKED,
            "show_performance_hints": not CHECKED,
            "emit_code_comments": False,
            "optimize.unpack_method_calls": False,
        },
    )


if __name__ == "__main__" and not COMPILES:
    setup()
elif __name__ == "__main__":
    setup(
        ext_modules=translated_extensions(),
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
    )
