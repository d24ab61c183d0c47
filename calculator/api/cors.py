"""Middleware that lets any site's scripts read the API's GET answers.

That is safe because those answers are public and use no cookie.
"""

from django.http import HttpRequest, HttpResponse

from calculator.addresses import is_for_the_api
from calculator.language import View


def allow_any_origin(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.method in ("GET", "HEAD") and is_for_the_api(request.path):
            response["Access-Control-Allow-Origin"] = "*"
            response["Access-Control-Expose-Headers"] = "Retry-After"
        return response

    return middleware
