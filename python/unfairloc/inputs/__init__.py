"""Private: turns what callers pass into what the core takes, or says why it cannot."""
