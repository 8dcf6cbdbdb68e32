"""Any name can be drawn, and a picture says what it leaves out."""

import io
import itertools
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import edgehue
from edgehue.cli import main

matplotlib = pytest.importorskip("matplotlib")
font_manager = pytest.importorskip("matplotlib.font_manager")
# Those of Matplotlib 3.8 about its own use of newer dependencies are not ours.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SCRIPT_A = "\N{MATHEMATICAL SCRIPT CAPITAL A}"


@pytest.fixture(autouse=True)
def bundled_fonts_only(monkeypatch):
    manager, folder = font_manager.fontManager, matplotlib.get_data_path()
    monkeypatch.setattr(manager, "ttflist", [f for f in manager.ttflist if folder in f.fname])
    monkeypatch.setattr(font_manager, "findSystemFonts", list)


def drawn(names):
    figure = edgehue.schedule(list(itertools.combinations(names, 2))).plot()
    for fonts in "path", "none":
        with matplotlib.rc_context({"svg.fonttype": fonts}):
            figure.savefig(file := io.BytesIO(), format="svg")
        ElementTree.fromstring(file.getvalue())
    return figure.axes[0]


@pytest.mark.parametrize(
    ("name", "shown", "lacks_font"),
    [
        ("a\x01b", r"a\x01b", False),
        ("a\nb\uffff", r"a\nb\uffff", False),
        ("a\xa0b", "a b", False),
        ("$x^$ <&-->", "$x^$ <&-->", False),
        ("Zoë Δ Ж", "Zoë Δ Ж", False),
        (SCRIPT_A, SCRIPT_A, False),  # Only another font than the usual one has it.
        ("张伟", r"\u5f20\u4f1f", True),
    ],
)
def test_any_name_is_drawn_without_a_warning(name, shown, lacks_font, caplog):
    axes = drawn([name, "zz"])
    assert {text.get_text() for text in axes.texts} == {shown, "zz"}
    assert {label.get_text() for label in axes.get_yticklabels()} == {shown, "zz"}
    assert ("no installed font" in axes.get_xlabel()) == lacks_font
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_font_that_came_after_matplotlibs_list_is_found(monkeypatch):
    fonts = font_manager.fontManager.ttflist
    paths = [font.fname for font in fonts]
    fonts[:] = [font for font in fonts if font.name == "DejaVu Sans"]
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [*paths, __file__])
    assert SCRIPT_A in {text.get_text() for text in drawn([SCRIPT_A, "b"]).texts}


def test_names_that_do_not_fit_are_counted_and_the_others_stay_in_their_cells():
    names = ["W" * 18, "Sparta Rotterdam", *"abcdefghijklmnop"]
    axes = drawn(names)
    assert "17 of 306 cells are too small" in axes.get_xlabel()
    assert len(axes.texts) == 306 - 17
    assert "Sparta\nRotterdam" in {text.get_text() for text in axes.texts}
    axes.figure.draw_without_rendering()
    cell = axes.get_window_extent().width / 17
    assert max(text.get_window_extent().width for text in axes.texts) < cell


def test_long_names_keep_the_ends_that_tell_them_apart():
    axes = drawn([f"Northern High School {team}" for team in "AB"])
    assert len({text.get_text() for text in axes.texts}) == 2
    assert "too small" not in axes.get_xlabel()


def test_compare_draws_any_name_of_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(name := "张\u200b$x^$.txt").write_text("1 2\n2 3\n")
    result = CliRunner().invoke(main, ["compare", name, "--plot", "plot.svg"])
    assert result.exit_code == 0, result.output
    ElementTree.parse("plot.svg")
    assert r"\u5f20\u200b$x^$.txt" in Path("plot.svg").read_text("utf-8")
