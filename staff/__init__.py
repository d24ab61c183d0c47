"""The staff's pages in the Django admin, for drafting and publishing rates and auditing bills."""
