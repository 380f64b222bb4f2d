"""Private: tables of sites, customers and distances, from files or data frames."""
