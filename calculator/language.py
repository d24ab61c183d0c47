"""Middleware that takes the language from `lang` in the address, so that no cookie is needed."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from calculator.query import get_query_value
from rates.translation import speaking

View = Callable[[HttpRequest], HttpResponse]


def language_from_address(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        language = "en"
        if get_query_value(request, "lang").strip().lower() == "es":
            language = "es"
        with speaking(language):
            return get_response(request)

    return middleware
