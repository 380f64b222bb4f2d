"""Numbers, arrays and words from whatever the caller passed, checked against the limits."""
