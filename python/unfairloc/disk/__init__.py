"""Bytes to and from the disk: paths, encodings, JSON and atomic writes."""
