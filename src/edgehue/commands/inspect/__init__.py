"""`edgehue inspect`: what a graph is like, and how to color it."""
