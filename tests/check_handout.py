"""Opens handouts in headless Chromium, on a phone's screen and on paper: `make test-handout`.

It needs `chromium` and Poppler's `pdftotext`. The screenshots and the printed pages stay in
build/handout, to be looked at.
"""

import json
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import edgehue

FOLDER = Path(__file__).parents[1] / "build" / "handout"
SUBJECTS = "Maths English Physics Chemistry Biology History Geography French Music Art"
PHONE = 360
# Chromium's own window cannot be as narrow as a phone, so the page is opened in a frame.
FRAME = """<body style="margin: 0"><iframe src="{page}" style="border: 0; width: {width}px;
height: 1400px" onload="measure(contentWindow, contentDocument)"></iframe><pre hidden></pre><script>
function measure(view, page) {{
  const all = selector => [...page.querySelectorAll(selector)];
  document.querySelector("pre").textContent = JSON.stringify({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    cut: all(".agenda").filter(card => card.scrollWidth > card.clientWidth).length,
    type: Math.min(...all("td").map(cell => parseFloat(view.getComputedStyle(cell).fontSize))),
    link: Math.min(...all(".names a").map(link => link.offsetHeight)),
    lost: all("a").filter(link => !page.getElementById(link.hash.slice(1))).length,
    fetched: view.performance.getEntriesByType("resource").length,
    foreign: all("script, img").length,
  }});
}}</script>"""


def chromium(page, *flags):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "this check needs Chromium, as in apt-get install chromium poppler-utils"
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Containers lack what the sandbox needs, and the pages are our own.
    usual = ["--headless", "--no-sandbox", "--hide-scrollbars", "--allow-file-access-from-files"]
    command = [program, *usual, *offline, *flags, page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=100).stdout


@pytest.fixture(
    scope="module",
    params=[(7, 3, 8, ""), (360, 40, 48, ""), (200, 1, 200, ""), (60, 1, 60, "Friday 5 March, ")],
    ids=str,
)
def evening(request):
    """The page, and for each person the marks of their meetings."""
    families, teachers, slots, day = request.param
    rng = random.Random(0)
    staff = [f"{SUBJECTS.split()[n % 10]} {n // 10 + 1}" for n in range(teachers)]
    names = [f"Family {n + 1}" for n in range(families - 2)]
    names += ["<img src=x onerror=alert(1)>", "Family " + "Longername" * 6]
    jobs = [
        (name, t) for name in names for t in rng.sample(staff, min(teachers, rng.randint(3, 5)))
    ]
    times = [f"{day}{16 + n // 12}:{n % 12 * 5:02}" for n in range(slots)]
    options = {"slots": times, "places": [f"Desk {n + 1}" for n in range(teachers)]}
    first = edgehue.schedule(jobs, **options, compact=names)
    plan = edgehue.schedule(jobs, **options, previous=first, forbidden={staff[0]: times[:2]})
    FOLDER.mkdir(parents=True, exist_ok=True)
    page = FOLDER / f"{families + teachers}-people.html"
    marks = [f"#{job}" for job in range(len(jobs))]
    plan.handout(page, title="Parents' evening", labels=marks)
    return page, {name: {marks[e.job] for e in plan.agenda(name)} for name in names + staff}


@pytest.mark.parametrize("width", [PHONE, 1200])
def test_it_fits_the_screen(evening, width):
    page, _ = evening
    frame = FOLDER / "frame.html"
    frame.write_text(FRAME.format(page=page.name, width=width), "utf-8")
    found = json.loads(re.search(r"<pre[^>]*>(.*?)</pre>", chromium(frame, "--dump-dom"))[1])
    assert found.pop("type") >= 14
    assert found.pop("link") >= 32
    assert found == {"overflow": 0, "cut": 0, "lost": 0, "fetched": 0, "foreign": 0}
    for part in ("", "#grid", "#agenda-1-2")[:: 1 if width == PHONE else 2]:
        frame.write_text(FRAME.format(page=page.name + part, width=width), "utf-8")
        picture = FOLDER / f"{page.stem}-{width}{part.replace('#', '-')}.png"
        chromium(frame, f"--screenshot={picture}", f"--window-size={width},1400")


def test_no_agenda_is_cut_by_the_end_of_a_sheet(evening):
    page, agendas = evening
    printed = page.with_suffix(".pdf")
    chromium(page, f"--print-to-pdf={printed}", "--no-pdf-header-footer")
    text = subprocess.check_output(["pdftotext", "-raw", printed, "-"], text=True)
    sheets = text[text.index("Agendas") :].split("\f")
    marks = [set(re.findall(r"#\d+", sheet)) for sheet in sheets]
    letters = ["".join(sheet.split()) for sheet in sheets]
    for name, own in agendas.items():
        heading = "".join(f"{name}Parents'".split())
        whole = (heading in words and own <= has for words, has in zip(letters, marks, strict=True))
        assert any(whole), name
