"""A request's query string, as the estimate's parameters."""

from urllib.parse import parse_qs

from django.http import HttpRequest

from rates.inputs.names import PARAMETERS

_KNOWN = frozenset(PARAMETERS)
_KEPT_AS = "sewerbill.query"


def query_of(request: HttpRequest) -> dict[str, str]:
    """In place of `request.GET`, which takes as long to build as a bill takes to work."""
    if _KEPT_AS not in request.META:
        request.META[_KEPT_AS] = _parsed(request.META.get("QUERY_STRING", ""))
    query: dict[str, str] = request.META[_KEPT_AS]
    return query


def _parsed(raw: str) -> dict[str, str]:
    """A parameter given two values keeps both, which no reader accepts: neither is guessed at."""
    text = raw.encode("latin-1").decode(errors="replace")  # WSGI hands over bytes as Latin-1
    return {
        name: values[0] if len(values) == 1 else " | ".join(dict.fromkeys(filter(None, values)))
        for name, values in parse_qs(text, keep_blank_values=True).items()
    }


def parameters_of(request: HttpRequest) -> dict[str, str]:
    return {name: value for name, value in query_of(request).items() if name in _KNOWN}
