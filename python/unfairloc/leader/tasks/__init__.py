"""The kinds of work that the loop shares out, each a slice at a time."""
