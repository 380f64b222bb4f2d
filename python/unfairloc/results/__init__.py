"""``Outcome`` and ``Result``, with their own text and tables."""
