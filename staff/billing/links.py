"""Makes links to the residents' pages for an account. A link never says whose account it is."""

from urllib.parse import urlencode

from rates.inputs.case import Case
from rates.inputs.names import PRESENTATION, QUESTIONS, Given, Value, is_parameter
from rates.inputs.numbers import typed_out

_NOT_OF_THE_BILL = frozenset((*PRESENTATION, *QUESTIONS))


def make_resident_page_url(
    site: str, case: Case, page: str = "", questions: Given | None = None
) -> str:
    """Return the address of the account's bill, or of another page with its further questions."""
    parameters: dict[str, Value] = {}
    for name, value in case.parameters.items():
        if is_parameter(name) and name not in _NOT_OF_THE_BILL:
            parameters[name] = value
    parameters["date"] = case.usage.date.isoformat()

    pairs = [*typed_out(parameters).items(), *typed_out(questions or {}).items()]
    query = urlencode([(name, text) for name, text in pairs if text])
    return f"{site.rstrip('/')}/{case.utility.slug}/{page}?{query}"
