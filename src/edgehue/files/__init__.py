"""Bytes in and out: files and pipes, compressed or not."""
