"""From one cell to a date, a number, a unit or a label."""
