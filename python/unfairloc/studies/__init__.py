"""Questions made of several solves."""
