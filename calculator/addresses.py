"""Functions that add or remove the path, such as /sewer, under which the site may be served."""

from django.conf import settings


def add_site_path(path: str) -> str:
    """Return the address that a browser needs for a path such as /kirby/."""
    return f"{settings.SITE_PATH}{path}"


def remove_site_path(path: str) -> str:
    """Return a request's path as it would be on a site that has a host name to itself."""
    if path.startswith(f"{settings.SITE_PATH}/"):
        return path.removeprefix(settings.SITE_PATH)
    return path


def is_for_the_api(path: str) -> bool:
    return remove_site_path(path).startswith("/api/")
