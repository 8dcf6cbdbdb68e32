"""The compiled searches behind `schedule`. They take dense ids, and trust their callers."""
