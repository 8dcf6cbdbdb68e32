"""Marks the functions in Cython's output that are not worth optimizing.

Most of that C parses arguments, sets up objects and builds errors. Its time is spent inside Python
however it is compiled, and optimizing it would take longer than all the kernels do. C functions
(`cfunc`, or declared in a `.pxd`) are never marked, nor is a Python function with a loop in C.
"""

import re
from pathlib import Path

# Without `inline`, GCC would compile an unoptimized function even if nothing calls it.
MARK = "static CYTHON_INLINE CYTHON_SMALL_CODE "
# Matches the storage class of a definition that has no mark yet, and looks ahead for the rest.
FUNCTION = re.compile(
    r"^static (?:CYTHON_INLINE )?+(?!CYTHON_SMALL_CODE)"
    r"(?=[^;(){}=\n]*?\b(?P<name>__[Pp]yx_\w+)\([^;{}]*\{\n(?P<body>.*?)\n\})",
    re.MULTILINE | re.DOTALL,
)
# A `while`, or a `for` over a C range. Any other `for` gets its items from Python.
LOOP = re.compile(r"^ *(while \(|for \(__pyx_)", re.MULTILINE)
# Our C functions, and those of Cython's helpers that code without the GIL calls.
KERNEL = re.compile(r"__pyx_(fuse_\w+)?f_|__Pyx_(div_|mod_|pow_|abs_|\w+_MEMVIEW$)")


def is_cold(name: str, body: str) -> bool:
    if name.startswith(("__pyx_pf_", "__pyx_gb_")):  # The body of a function or a generator.
        return not LOOP.search(body)
    return not KERNEL.match(name)


def mark_cold_code(source: Path) -> None:
    """Rewrite a generated file. One that is marked already keeps its date, and is not rebuilt."""
    text = source.read_text("utf-8")
    marked = FUNCTION.sub(lambda found: MARK if is_cold(*found.groups()) else found[0], text)
    if marked != text:
        source.write_text(marked, "utf-8")
