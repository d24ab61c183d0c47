"""I just moved in: what a new account pays, and until when."""
