"""Hashes and compresses the static files before they are served."""

import subprocess
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders

from calculator.children import make_child_process_environment
from sewerbill.console import COMMAND

# Django and django-htmx ship these large files, but no page of this site loads them.
_UNUSED_PATTERNS = ["select2", "htmax-*", "htmx-4*", "htmx-2.js", "ext", "jquery.js", "xregexp.js"]


def prepare_static_files() -> None:
    """Run `collectstatic`, but only if a source file has changed, since it takes seconds."""
    stamp = Path(settings.STATIC_ROOT) / "sources.sha256"
    stamp.parent.mkdir(parents=True, exist_ok=True)
    fingerprint = _hash_static_source_files()
    if not stamp.exists() or stamp.read_text() != fingerprint:
        # The command runs in its own process, or every worker would inherit the 50 MB that it uses.
        collect = [*COMMAND, "collectstatic", "--no-input", "--skip-checks", "--verbosity=0"]
        ignored = [f"--ignore={pattern}" for pattern in _UNUSED_PATTERNS]
        subprocess.run([*collect, *ignored], env=make_child_process_environment(), check=True)
        stamp.write_text(fingerprint)


def _hash_static_source_files() -> str:
    sources = []
    for finder in get_finders():
        for name, storage in finder.list(_UNUSED_PATTERNS):
            sources.append(storage.path(name))

    digest = sha256()
    for source in sorted(sources):
        digest.update(Path(source).name.encode() + Path(source).read_bytes())
    return digest.hexdigest()
