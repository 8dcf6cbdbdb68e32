"""`edgehue compare`: what each algorithm makes of a graph."""
