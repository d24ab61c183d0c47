"""Hashing and compressing the static files ahead of serving them."""

import subprocess
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders

from calculator.children import environment_for_children
from sewerbill.console import COMMAND

# Large files that Django and django-htmx ship and no page here loads.
_UNUSED = ["select2", "htmax-*", "htmx-4*", "htmx-2.js", "ext", "jquery.js", "xregexp.js"]


def prepare_static_files() -> None:
    """Compressing takes seconds, so it is done again only when a file has changed."""
    stamp = Path(settings.STATIC_ROOT) / "sources.sha256"
    stamp.parent.mkdir(parents=True, exist_ok=True)
    fingerprint = _fingerprint()
    if not stamp.exists() or stamp.read_text() != fingerprint:
        # In a process of its own, or every worker would inherit the 50 MB that it takes.
        collect = [*COMMAND, "collectstatic", "--no-input", "--skip-checks", "--verbosity=0"]
        ignored = [f"--ignore={pattern}" for pattern in _UNUSED]
        subprocess.run([*collect, *ignored], env=environment_for_children(), check=True)
        stamp.write_text(fingerprint)


def _fingerprint() -> str:
    sources = sorted(
        storage.path(name) for finder in get_finders() for name, storage in finder.list(_UNUSED)
    )
    digest = sha256()
    for source in sources:
        digest.update(Path(source).name.encode() + Path(source).read_bytes())
    return digest.hexdigest()
