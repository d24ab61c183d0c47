"""A request's query string, as the estimate's parameters."""

from django.http import QueryDict

from rates.inputs.names import PARAMETERS

_KNOWN = frozenset(PARAMETERS)


def parameters_of(query: QueryDict) -> dict[str, str]:
    """A parameter given two values keeps both, which no reader accepts: neither is guessed at."""
    return {
        name: values[0] if len(values) == 1 else " | ".join(dict.fromkeys(filter(None, values)))
        for name, values in query.lists()
        if name in _KNOWN
    }
