"""Every guess about a file, and every doubt that a guess leaves. docs/formats.md has the rules.

    kinds       which format a text is in
    pairs       the word or the brackets around the two vertices of a line
    shapes      whether a table is a matrix or lists of neighbors
    tables      a table's delimiter, title and header
    names       what the names of columns say
    spellings   labels that may be one vertex, or no vertex at all
    conditions  columns that ask for more than a coloring
    resources   signs that a job needs more than its two ends
    directions  pairs that are listed both ways

The readers do as they are told, and guess nothing.
"""
