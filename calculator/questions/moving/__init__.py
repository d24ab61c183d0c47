"""The page that shows what a new account pays, and until when."""
