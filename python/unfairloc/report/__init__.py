"""Outcomes and results as people read them: summaries, tables and GeoJSON."""
