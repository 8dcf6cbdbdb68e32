"""File formats. Each is read as a `Table`, and `job_file` makes jobs of any table.

with JobFile(Source(path), ReadOptions(...)) as file, atomic_output(name) as stream:
    writer = Writer(stream, Output.named(name), file)
    for batch in file:
        writer.write(replace(batch, colors=...))
    writer.finish()
"""
