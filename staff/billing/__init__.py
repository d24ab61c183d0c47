"""A billing system's accounts, billed by the same engine as the page."""
