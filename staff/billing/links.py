"""Addresses of the resident's pages for an account. They hold numbers, and never whose they are."""

from functools import lru_cache
from urllib.parse import urlencode

from rates.inputs.case import Case
from rates.inputs.names import PRESENTATION, QUESTIONS, Given, Value, is_parameter
from rates.inputs.numbers import typed_out

_NOT_OF_THE_BILL = frozenset((*PRESENTATION, *QUESTIONS))


def make_link(site: str, case: Case, page: str = "", questions: Given | None = None) -> str:
    """Return the address of the worked bill, or of another page with its further questions."""
    figures = {**case.parameters, "date": case.usage.date.isoformat()}
    pairs = [_write_figure(name, value) for name, value in figures.items()]
    if questions:
        pairs += [_encode(name, value) for name, value in questions.items()]
    query = "&".join(filter(None, pairs))
    return f"{site.rstrip('/')}/{case.utility.slug}/{page}?{query}"


def _write_figure(name: str, value: Value) -> str:
    if name in _NOT_OF_THE_BILL or not is_parameter(name):
        return ""
    # Most are whole numbers, which need no escaping and are too varied to remember.
    if not isinstance(value, str) and value.denominator == 1:
        return f"{name}={value.numerator}"
    return _encode(name, value)


@lru_cache(maxsize=4096)
def _encode(name: str, value: Value) -> str:
    if value == "":
        return ""
    return urlencode(typed_out({name: value}))
