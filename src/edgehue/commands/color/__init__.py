"""Coloring from a file to a file: the work behind `edgehue color`."""
