"""Bytes to and from the disk: encodings, archives, JSON and atomic writes."""
