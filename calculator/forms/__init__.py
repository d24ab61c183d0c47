"""The form that every question shares, built from what its case needs."""
