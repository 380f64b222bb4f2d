"""A result for other programs to show: GeoJSON and the page."""
