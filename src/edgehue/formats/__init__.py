"""Graph files, read and written in constant memory.

    bytes (opener) -> UTF-8 (text) -> rows of fields (scanner) -> one reader per format -> batches

`readers` picks the reader, and `guessing` holds every guess. A format that another parser takes
apart becomes a `Grid`, and is then read as any table is.

This module imports nothing, so that the command line can read `options` without loading NumPy.

Reading
    with GraphFile(path, ReadOptions(...)) as graph:     # graph_file, options; "-" is a pipe
        for batch in graph:                              # batch.Batch; never empty
            batch.jobs                                   # `Pairs` if the layout `has_pairs`
            graph.place(batch.lines[0])                  # "edges.txt, line 7", or "..., row 7"
        graph.notes                                      # sentences for a summary

    `GraphFile` also knows whether the graph is `bipartite`, whether it is `rereadable` (open it
    again, with the same `Stamp`), and, once read, whether it `looks_mirrored`. A malformed row
    raises `InputError` after the rows before it have been yielded.

Reading a colored file back
    `GraphFile(path, options, colored=True)` fills `batch.colors`. It takes the options that the
    coloring run took, and drops those that only describe that run's input. `batch.digests()` are
    equal for a row of the input and the same row of the output, whatever their formats. When the
    output holds the endpoints alone (`has_extras` is false), compare `digests(extras=False)`.
    A `.npy` output holds only colors: pair it with its input by `batch.with_colors`.

Writing
    with atomic_output(path) as stream:                  # output; None is standard output
        stream.write(format_rows([sources, targets], b" "))      # row_writer

    `writers.open_writer` writes colored rows as text, Parquet, a workbook or `.npy`.
"""
