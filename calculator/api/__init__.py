"""The JSON API. It reads and validates parameters exactly as the page does."""

from calculator.api.routes import api

__all__ = ["api"]
