"""Coloring many files as one graph, on Dask: the work behind `edgehue color --cluster`."""

from edgehue.commands.cluster.many_files import color_files

__all__ = ["color_files"]
