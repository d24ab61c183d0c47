"""Reads one cell as a date, a number, a unit or a label."""
