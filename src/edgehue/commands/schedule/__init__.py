"""`edgehue schedule`. The input is read once, and held in memory."""
