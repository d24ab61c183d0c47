"""Finds what a change to the rates would do, for a person to confirm before it is published."""
