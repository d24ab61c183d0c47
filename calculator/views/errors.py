"""Pages for when things go wrong. None of them touches the database."""

from django.http import HttpRequest, HttpResponse, JsonResponse

from calculator.addresses import is_for_the_api
from calculator.page import Page
from calculator.query import parameters_of
from rates.translation import gettext as _


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("It may be too large, or sent to a name that this site does not answer to.")
    return _error(request, 400, _("That request could not be read"), advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Check the address, or find your utility from the home page.")
    return _error(request, 404, _("Page not found"), advice)


def server_error(request: HttpRequest) -> HttpResponse:
    advice = _(
        "The fault is ours, not yours. "
        "Your figures are in this page’s address, so try it again later."
    )
    return _error(request, 500, _("Something went wrong"), advice)


def refused(request: HttpRequest, why: str) -> HttpResponse:
    unavailable = _("The calculator is unavailable for now")
    unread = _("That request could not be read")
    status, heading, advice = {
        "away": (
            503,
            unavailable,
            _("The database of rates cannot be reached. Reload this page in a minute."),
        ),
        "read-only": (
            503,
            _("Nothing can be saved for now"),
            _("The database takes reads but not writes. Tell the site’s operator."),
        ),
        "busy": (
            503,
            _("The site is busy with other uploads"),
            _("Try again in a few seconds, by reloading this page."),
        ),
        "too slow": (
            408,
            unread,
            _("It took too long to arrive. Try again, or send a smaller file."),
        ),
        "too large": (413, unread, _("It is too large. Send a smaller file.")),
        "no length": (411, unread, _("Send it with a Content-Length header.")),
    }[why]
    response = _error(request, status, heading, advice)
    if status == 503:
        response["Retry-After"] = "10" if why == "busy" else "30"
    return response


def _error(request: HttpRequest, status: int, heading: str, advice: str) -> HttpResponse:
    if is_for_the_api(request.path):
        return JsonResponse({"detail": f"{heading}. {advice}"}, status=status)
    page = Page(request, parameters=parameters_of(request))
    return page.render("error", {"heading": heading, "advice": advice}, status)
