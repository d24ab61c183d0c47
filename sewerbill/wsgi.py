import os
from collections.abc import Iterable
from typing import Any

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sewerbill.settings")

_django = get_wsgi_application()


def application(environ: Any, start_response: Any) -> Iterable[bytes]:
    """Granian sends a list in one go, and streams any other body, which costs a fifth more."""
    response: Any = _django(environ, start_response)
    if response.streaming:
        return response  # type: ignore[no-any-return]
    try:
        return [response.content]
    finally:
        response.close()
