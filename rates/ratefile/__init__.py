"""The rate file, which is a JSON file that holds one whole utility."""
