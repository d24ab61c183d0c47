"""From typed parameters to usage: one road for the page, the API, examples and bulk files."""
