"""The build's marks, on what the installed Cython generates today."""

import re
import runpy
from pathlib import Path

from Cython.Compiler.Main import compile_single, default_options
from Cython.Compiler.Options import CompilationOptions

mark_cold_code = runpy.run_path(str(Path(__file__).parents[1] / "tools/cold_code.py"))[
    "mark_cold_code"
]
SOURCE = """
import cython

@cython.cfunc
def kernel(count: cython.long) -> cython.long:
    return count + 1

def counting(count: cython.long):
    step: cython.long
    for step in range(count):
        count = kernel(step)
    return count

def waiting(count: cython.long):
    while count < 9:
        count = kernel(count)
    return count

def listing(items):
    for item in items:
        print(item)
"""


def test_only_glue_is_left_unoptimized(tmp_path):
    module, generated = tmp_path / "sample.py", tmp_path / "sample.c"
    module.write_text(SOURCE)
    compile_single(str(module), CompilationOptions(default_options, language_level=3), None)
    mark_cold_code(generated)
    text = generated.read_text("utf-8")

    def is_marked(name):
        (head,) = re.findall(rf"^static (.*){name}\([^;{{]*\{{$", text, re.MULTILINE)
        return "CYTHON_SMALL_CODE" in head

    assert not any(map(is_marked, [r"_f_\w+kernel", r"_pf_\w+counting", r"_pf_\w+waiting"]))
    assert all(
        map(is_marked, [r"_pf_\w+listing", r"_pw_\w+counting", "__Pyx_check_binary_version"])
    )
    mark_cold_code(generated)
    assert generated.read_text("utf-8") == text
