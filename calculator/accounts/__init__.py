"""A whole account list, billed by the same engine as the page, a row at a time."""
