"""Hashing and compressing the static files ahead of serving them."""

from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders
from django.core.management import call_command

# Large files that Django and django-htmx ship and no page here loads.
_UNUSED = ["select2", "htmax-*", "htmx-4*", "htmx-2.js", "ext"]


def prepare_static_files() -> None:
    """Compressing takes seconds, so it is done again only when a file has changed."""
    stamp = Path(settings.STATIC_ROOT) / "sources.sha256"
    fingerprint = _fingerprint()
    if not stamp.exists() or stamp.read_text() != fingerprint:
        call_command("collectstatic", interactive=False, verbosity=0, ignore_patterns=_UNUSED)
        stamp.write_text(fingerprint)


def _fingerprint() -> str:
    sources = sorted(
        storage.path(name) for finder in get_finders() for name, storage in finder.list(_UNUSED)
    )
    digest = sha256()
    for source in sources:
        digest.update(Path(source).name.encode() + Path(source).read_bytes())
    return digest.hexdigest()
