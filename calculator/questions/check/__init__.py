"""The page that checks whether a bill is right, and explains why it changed."""
