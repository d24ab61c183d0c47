"""The form that every question shares. It has only the fields that the resident's case needs."""
