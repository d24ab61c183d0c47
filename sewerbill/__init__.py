"""The Django project: settings, root URLs, serving, health checks and backups."""

__version__ = "1.3.0"
