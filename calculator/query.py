"""Functions that read the calculator's parameters from a request's query string."""

from django.http import HttpRequest

from rates.inputs.names import is_parameter


def get_query_value(request: HttpRequest, name: str) -> str:
    """Return a parameter's value, or "" if it is absent.

    Two different values are joined with " | ", which fails validation, so neither is guessed at.
    """
    values = [value for value in request.GET.getlist(name) if value]
    return " | ".join(dict.fromkeys(values))


def get_calculator_parameters(request: HttpRequest) -> dict[str, str]:
    return {name: get_query_value(request, name) for name in request.GET if is_parameter(name)}
