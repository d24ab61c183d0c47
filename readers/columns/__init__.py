"""Finds where the table is in a file, and what each of its columns holds."""
