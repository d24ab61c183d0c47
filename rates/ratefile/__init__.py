"""One utility, whole, as a JSON file."""
