"""The JSON API. It reads and validates parameters exactly as the page does."""
