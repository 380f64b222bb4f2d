"""Tables of sites, customers and distances, checked and joined into an ``Instance``."""

from unfairloc.reading import arguments as arguments  # it implements Instance.from_tables
