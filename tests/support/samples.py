"""Files of every format, generated from a seed, each with the edges that it holds."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from xml.sax.saxutils import quoteattr

import numpy as np

ALL = {"columns": ("all",)}
NAMES = ["ann", "bob", "New York", "Curaçao", "O'Neil", "Hull City", "x1", "東京", "a&b", "=1+1"]


def numbered(rng, first=1):
    """The vertex count, and distinct pairs with the larger vertex first, among them a triangle."""
    count = rng.randint(5, 12)
    pairs = [(v, u) for v in range(count) for u in range(v) if v < 3 or rng.random() < 0.4]
    return count, [(v + first, u + first) for v, u in pairs]


def named(rng):
    names = rng.sample(NAMES, 6)
    return [(names[v % 6], names[u % 6]) for v, u in numbered(rng)[1]]


def either(rng):
    return named(rng) if rng.random() < 0.6 else numbered(rng)[1]


def saved_as(rng, text):
    text = text.replace("\n", rng.choice(["\n", "\n", "\r\n", "\r"]))
    return text.encode(rng.choice(["utf-8"] * 5 + ["utf-8-sig", "utf-16"]))


def lines(form, edges):
    return "".join(form.format(u, v, row) + "\n" for row, (u, v) in enumerate(edges))


def table(rng):
    mark = rng.choice(",;\t| ")
    edges = numbered(rng)[1] if mark == " " else either(rng)
    heading, form = rng.choice(
        [
            ("", "{0},{1}"),
            ("source,target,count\n", '"{0}",{1},{2}'),
            ("Title\n\nday,from,to\n", "{2}.5,{0},{1}"),
            ("# time,src,dst\n", "{2},{0},{1}"),
            ("home,away,color\n", "{0},{1}"),
        ]
    )
    return saved_as(rng, (heading + lines(form, edges)).replace(",", mark)), edges


def pairs(rng):
    edges = either(rng)
    word = rng.choice(["vs", "v", "-", "->", "–"])
    return saved_as(rng, lines(f"{{0}} {word} {{1}}", edges)), edges


def tuples(rng):
    edges = either(rng)
    forms = [lines("({0!r}, {1!r})", edges), repr(edges), json.dumps(edges, indent=1)]
    return saved_as(rng, rng.choice([*forms, repr(np.array(edges))])), edges


def markdown(rng):
    edges = either(rng)
    heading = rng.choice(["", "# Games\n\nSome prose.\n\n"]) + "| home | away |\n|:--|--:|\n"
    return saved_as(rng, heading + lines("| {0} | {1} |", edges)), edges


def json_edges(rng):
    edges = either(rng)
    links = [{"source": u, "target": v, "data": [0.5, {"a": None}]} for u, v in edges]
    forms = [links, {"nodes": [], "links": links}, {"title": "t", "result": {"rows": links}}]
    forms.append([{"data": link} for link in links])
    document = json.dumps(rng.choice(forms), indent=rng.choice([None, 1]))
    return saved_as(rng, rng.choice([document, "\n".join(map(json.dumps, links))])), edges


def graphml(rng):
    edges = either(rng)
    body = "".join(
        f"<edge source={quoteattr(str(u))} target={quoteattr(str(v))}>"
        '<data key="d">1</data></edge>\n'
        for u, v in edges
    )
    text = (
        '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        '<key id="d" for="edge" attr.name="weight"><default>2</default></key>\n'
        f'<graph edgedefault="undirected"><node id="n"><graph/></node>\n{body}</graph></graphml>\n'
    )
    return saved_as(rng, text), edges


def gml(rng):
    count, edges = numbered(rng)
    nodes = "".join(
        f'node [ id {v} label "v&#38;{v}" graphics [ x 1.5 ] ]\n' for v in range(1, count + 1)
    )
    body = nodes + lines("edge [ source {0} target {1} w {2} ]", edges)
    text = f'Creator "me"\ngraph [\n# note\n{body}]\n'
    return saved_as(rng, text), [(f"v&{u}", f"v&{v}") for u, v in edges]


def matrix(rng):
    count, edges = numbered(rng, 0)
    names = rng.choice([None, [f"v{vertex:02}" for vertex in range(count)]])
    form = rng.choice(["{}", "{:.1f}", "{:.3e}"])
    rows = [
        [form.format(int((u, v) in edges or (v, u) in edges)) for v in range(count)]
        for u in range(count)
    ]
    if names:
        rows = [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    label = names.__getitem__ if names else int
    text = "\n".join(map(rng.choice(",;\t").join, rows))
    return saved_as(rng, text), sorted((label(v), label(u)) for u, v in edges)


def marks(rng):
    edges = sorted({(f"row {u}", f"column {v}") for u, v in numbered(rng)[1]})
    rows, columns = (sorted(set(side)) for side in zip(*edges, strict=True))
    signs = rng.choice([("", "X"), ("-", "x"), ("no", "yes"), ("✗", "✓")])
    cells = [[row, *(signs[(row, column) in edges] for column in columns)] for row in rows]
    text = "\n".join(map(rng.choice(",;\t").join, [[rng.choice(["", "who"]), *columns], *cells]))
    return saved_as(rng, text), edges


def adjlist(rng):
    count, edges = numbered(rng)
    rows = (f"{u}: " + " ".join(str(v) for w, v in edges if w == u) for u in range(1, count + 1))
    return saved_as(rng, "\n".join(rows)), edges


def dimacs(rng):
    count, edges = numbered(rng)
    form = rng.choice(["e {0} {1}", "a {0:04} {1:04} {2}"])
    return saved_as(rng, f"c note\np edge {count} {len(edges)}\n" + lines(form, edges)), edges


def mtx(rng):
    count, edges = numbered(rng)
    symmetry = rng.choice(["general", "symmetric", "skew-symmetric"])
    if rng.random() < 0.5:
        text = f"coordinate real {symmetry}\n{count} {count} {len(edges)}\n" + lines(
            "{0} {1} {2}.0", edges
        )
    else:
        vertices = range(1, count + 1)
        least = {"general": -count, "symmetric": 0, "skew-symmetric": 1}[symmetry]
        values = (f"{int((u, v) in edges)}\n" for v in vertices for u in vertices if u - v >= least)
        text = f"array integer {symmetry}\n{count} {count}\n" + "".join(values)
        edges = sorted(edges, key=lambda edge: edge[::-1])
    return saved_as(rng, "%%MatrixMarket matrix " + text), edges


def metis(rng):
    count, edges = numbered(rng)
    both = sorted(edges + [edge[::-1] for edge in edges])
    rows = (" ".join(f"{v} 7" for w, v in both if w == u) + "\n" for u in range(1, count + 1))
    return (
        saved_as(rng, f"{count} {len(edges)} 1\n" + "".join(rows)),
        [e for e in both if e[0] < e[1]],
        {"format": "metis"},
    )


def six_bits(count, bits, filler):
    bits += filler * (-len(bits) % 6)
    return bytes([63 + count, *(63 + int(bits[at : at + 6], 2) for at in range(0, len(bits), 6))])


def graph6(rng):
    count, edges = numbered(rng, 0)
    bits = "".join(str(int((v, u) in edges)) for v in range(count) for u in range(v))
    return b">>graph6<<" + six_bits(count, bits, "0") + b"\n", edges


def sparse6(rng):
    count, edges = numbered(rng, 0)
    count += 2  # The padding then never reads as a loop.
    width = (count - 1).bit_length()
    bits, current = "", 0
    for v, u in edges:
        bits += f"0{v:0{width}b}" * (v > current) + f"0{u:0{width}b}"
        current = v
    return b">>sparse6<<:" + six_bits(count, bits, "1") + b"\n", edges


def binary_labels(rng):
    """Only a binary format can hold the likes of a byte-order mark."""
    if rng.random() < 0.8:
        return either(rng)
    return [(rng.choice(["\ufeff", "#", " ", '"']) + u, v + "\ufeff") for u, v in named(rng)]


def npy(rng):
    edges = binary_labels(rng)
    file = io.BytesIO()
    np.save(file, np.array(edges, order=rng.choice("CF")))
    return file.getvalue(), edges


def parquet(rng):
    import pyarrow as pa
    import pyarrow.parquet as pq

    edges = binary_labels(rng)
    texts = [pa.string(), pa.binary()] if edges[0][0] in NAMES else [pa.string()]
    kind = rng.choice(texts if isinstance(edges[0][0], str) else [pa.int32(), pa.float64()])
    sources, targets = (pa.array(column, kind) for column in zip(*edges, strict=True))
    file = io.BytesIO()
    pq.write_table(pa.table({"src": sources, "dst": targets}), file, compression="none")
    return file.getvalue(), edges


def workbook(sheets, titled=False):
    """An .xlsx file with these rows in each sheet. Text is never a formula.

    With `titled`, the first cell is merged with the second, and is a formula's stored value.
    """
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if titled:
                sheet.merge_range("A1:B1", "")
                sheet.write_formula(0, 0, "=Z9", None, rows[0][0])
    return file.getvalue()


def excel(rng):
    edges = either(rng)
    rows = [["Season"], [], ["home", "away"], *edges]
    return workbook({"Games": rows}, titled=rng.random() < 0.7), edges


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def archive(rng):
    content, edges = table(rng)
    packers = [
        lambda data: gzip.compress(data, mtime=0),
        bz2.compress,
        lambda data: lzma.compress(data, preset=0),
        lambda data: zipped({"edges.csv": data}),
    ]
    return rng.choice(packers)(content), edges


def some_jobs(rng, labels=None, width=None):
    labels = labels or rng.choice([NAMES, range(1, 12)])
    sizes = [3, *(rng.randint(1, 4) for _ in range(rng.randint(3, 9)))]
    return [tuple(rng.sample(labels, width or size)) for size in sizes]


def ragged(rng):
    mark = rng.choice(",;\t ")
    jobs = some_jobs(rng, range(1, 12) if mark == " " else None)
    heading, form = rng.choice([("", "{0}"), ("# cells\n", "{0}"), (",0,1,2,3\n", "{1},{0}")])
    if mark == " ":
        heading, form = "", "{0}"
    rows = (form.format(",".join(map(str, job)), row) + "\n" for row, job in enumerate(jobs))
    return saved_as(rng, (heading + "".join(rows)).replace(",", mark)), jobs, ALL


def lessons(rng):
    jobs = some_jobs(rng, width=3)
    rows = [[row, a, b if row % 3 else "", c] for row, (a, b, c) in enumerate(jobs)]
    jobs = [tuple(cell for cell in row[1:] if cell != "") for row in rows]
    rows = [["hour", "class", "teacher", "room"], *rows]
    flags = {"columns": ("class", "teacher", "room"), "bipartite": rng.random() < 0.5}
    if rng.random() < 0.02:
        return workbook({"Lessons": rows}), jobs, flags
    mark = rng.choice(",;\t")
    return saved_as(rng, "".join(mark.join(map(str, row)) + "\n" for row in rows)), jobs, flags


def lists(rng):
    import pyarrow as pa
    import pyarrow.parquet as pq

    jobs = some_jobs(rng)
    records = [{"id": row, "a": job[0], "keys": job[1:]} for row, job in enumerate(jobs)]
    flags = {"columns": ("a", "keys")}
    if rng.random() < 0.5:
        flags, jobs = {"columns": ("keys",)}, [job[1:] for job in jobs]
    form = rng.randrange(5)
    if form < 2:
        file = io.BytesIO()
        pq.write_table(pa.Table.from_pylist(records), file, compression="none")
        return file.getvalue(), jobs, flags
    if form == 2:
        return saved_as(rng, json.dumps(rng.choice([jobs, {"cells": jobs}]))), jobs, ALL
    return (
        saved_as(rng, json.dumps(records) if form == 3 else "\n".join(map(json.dumps, records))),
        jobs,
        flags,
    )


def cells(rng):
    jobs = some_jobs(rng, width=rng.randint(1, 4))
    file = io.BytesIO()
    np.save(file, np.array(jobs, order=rng.choice("CF")))
    return file.getvalue(), jobs, ALL


def hgr(rng):
    jobs, form = some_jobs(rng, range(1, 12)), rng.choice([0, 1, 10, 11])
    nets = "".join("7 " * (form % 2) + " ".join(map(str, job)) + "\n" for job in jobs)
    text = f"% note\n{len(jobs)} 11 {form or ''}\n{nets}" + "2\n" * 11 * (form // 10)
    return saved_as(rng, text), jobs, {"format": "hgr"}


def mtx_rows(rng):
    jobs = [tuple(sorted(job)) for job in some_jobs(rng, range(1, 12))] + [()]
    entries = sorted((column, row) for row, job in enumerate(jobs, 1) for column in job)
    text = f"coordinate pattern general\n{len(jobs)} 11 {len(entries)}\n" + lines(
        "{1} {0}", entries
    )
    return saved_as(rng, "%%MatrixMarket matrix " + text), jobs, ALL


# Each gives the content and its jobs, and then the options for reading it if it needs any.
SAMPLES = {
    make.__name__.removesuffix("_edges"): make
    for make in (
        *(table, pairs, tuples, markdown, json_edges, graphml, gml, matrix, adjlist, dimacs),
        *(marks, mtx, metis, graph6, sparse6, npy, parquet, excel, archive),
        *(ragged, lessons, lists, cells, hgr, mtx_rows),
    )
}
