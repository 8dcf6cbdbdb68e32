"""`edgehue schedule`. The jobs are held in memory, and a long file is read again for its rows."""
