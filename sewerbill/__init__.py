"""The site: settings, root URLs, serving and health checks."""

__version__ = "1.2.0"
