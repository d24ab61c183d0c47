"""Edits and publishes drafts. A draft is a named change to a utility's rate schedules."""
