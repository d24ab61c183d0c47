"""The language comes from `lang` in the address, so that it needs no cookie."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from calculator.query import query_value
from rates.translation import speaking

View = Callable[[HttpRequest], HttpResponse]


def language_from_address(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        is_spanish = query_value(request, "lang").strip().lower() == "es"
        with speaking("es" if is_spanish else "en"):
            return get_response(request)

    return middleware
