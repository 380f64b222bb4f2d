"""Tables of sites, customers and distances, joined into the fields of an ``Instance``."""
