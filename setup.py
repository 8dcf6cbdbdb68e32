"""Compiles every module that imports `cython`.

EDGEHUE_CHECKED=1 selects the bounds-checked build, which keeps its files apart from the normal one.
EDGEHUE_DEFER_BUILD=1 compiles nothing, for an editable install that `build_ext` will complete.
"""

import gc
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("EDGEHUE_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/fast"
SHARED_RUNTIME = "edgehue._cython_runtime"
JOBS = os.cpu_count() or 1
PRELUDE = Path("tools/prelude.h")
COLD_CODE = Path("tools/cold_code.py")
# No -march flag: a wheel must run on any CPU of its platform. Warnings about generated code help
# nobody, and looking for them takes time.
FLAGS = [] if sys.platform == "win32" else ["-Og" if CHECKED else "-O2", "-g0", "-w"]

# The kernels' assertions run in the checked build alone.
MACROS = [] if CHECKED else [("CYTHON_WITHOUT_ASSERTIONS", None)]
# Below -O3, GCC leaves these modules' loops scalar, or rolled up.
VECTORIZED = ("lane_scan", "whole_array")
# These handle Python objects for each edge, label or array, so all of their code is optimized.
WARM = ("_cython_runtime", "codec", "engine", "job_engine", "ledger", "vertex_table")

# Listing the package's files or metadata needs no compiling either.
DEFERRED = os.environ.get("EDGEHUE_DEFER_BUILD") == "1"
COMPILES = not DEFERRED and not {"sdist", "egg_info", "dist_info"}.intersection(sys.argv)

if COMPILES:
    from Cython.Compiler import Options

    # Kernels take flat arrays, and with the default each view has room for eight dimensions.
    # Cython reads this when its compiler is imported, here and in each worker.
    Options.buffer_max_dims = 2


class QuickBuild(build_ext):
    """Spares GCC and Clang the work that makes no kernel faster."""

    def build_extensions(self) -> None:
        if FLAGS:
            mark_cold_code = runpy.run_path(str(COLD_CODE))["mark_cold_code"]
            prelude = self.place_prelude()
            for module in self.extensions:
                source = Path(module.sources[0])
                if source.stem in VECTORIZED:  # With the prelude, GCC would not vectorize.
                    continue
                module.extra_compile_args = [*module.extra_compile_args, "-include", prelude]
                if source.stem not in WARM:
                    mark_cold_code(source)
        super().build_extensions()

    def place_prelude(self) -> str:
        """Copy the prelude into the build, precompiled for GCC. The text serves if that fails."""
        self.mkpath(self.build_temp)
        header = str(shutil.copy(PRELUDE, self.build_temp))
        Path(f"{header}.gch").unlink(missing_ok=True)
        command = self.compiler.compiler_so
        if sys.platform == "linux" and command[0].endswith("gcc"):
            folders = [f"-I{folder}" for folder in self.compiler.include_dirs]
            subprocess.run([*command, *FLAGS, *folders, "-c", header, "-o", f"{header}.gch"])
        return header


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
    # Cython heeds only the sources' dates, and modules built by different recipes do not fit.
    changed = max(path.stat().st_mtime for path in (Path(__file__), PRELUDE, COLD_CODE))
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
        cmdclass={"build_ext": QuickBuild},
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
    )
