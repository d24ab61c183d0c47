"""From one cell to a date, a number or a unit."""
