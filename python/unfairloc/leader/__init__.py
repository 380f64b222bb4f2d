"""The Leader's problem: search, bound and proof."""
