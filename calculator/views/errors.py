"""The error pages, such as 404, 500 and 503. Each can be shown without the database."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse

from calculator.addresses import add_site_path, is_for_the_api, remove_site_path
from calculator.page import Page
from calculator.query import get_calculator_parameters, get_query_value
from rates.catalog import published_utility
from rates.ratefile.schema import Utility
from rates.translation import gettext as _

_RETRY_SECONDS = "30"
_RETRY_SECONDS_WHEN_BUSY = "10"


@dataclass
class ErrorPage(Page):
    # In an embedded page, this is the utility that the address names, if it can be looked up.
    utility: Utility | None = None

    def get_allowed_frame_ancestors(self) -> Sequence[str]:
        if not self.embed:
            return ()
        if self.utility:
            return self.utility.embed_origins
        # Without the utility, the allowed sites are unknown. This page only says what went wrong,
        # so any site may show it. Otherwise residents would see the browser's "refused to connect".
        return ("*",)

    def get_calculator_url(self) -> str:
        if self.utility is None:
            return ""
        return self.make_url(add_site_path(f"/{self.utility.slug}/"))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("It may be too large, or sent to a name that this site does not answer to.")
    return _make_error_response(request, 400, _("That request could not be read"), advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Check the address, or find your utility from the home page.")
    if get_query_value(request, "embed") == "1":
        advice = _("The address may be wrong or out of date.")
    return _make_error_response(request, 404, _("Page not found"), advice)


def server_error(request: HttpRequest) -> HttpResponse:
    advice = _(
        "The problem is with this site, not with what you typed. Your numbers are in this page’s "
        "address, so try it again later."
    )
    return _make_error_response(request, 500, _("Something went wrong"), advice)


def render_refused_request_page(request: HttpRequest, why: str) -> HttpResponse:
    """Return the error page for a request that the server turns away for the reason `why`."""
    unavailable = _("The calculator is unavailable right now")
    unread = _("That request could not be read")
    refusals = {
        "away": (
            503,
            unavailable,
            _("The database of rates cannot be reached. Try again in a minute."),
        ),
        "read-only": (
            503,
            _("Nothing can be saved right now"),
            _("The database takes reads but not writes. Tell the site’s operator."),
        ),
        "no right": (
            503,
            _("The site cannot do that right now"),
            _("Its database refused the request. Tell the site’s operator."),
        ),
        "busy": (
            503,
            _("The site is busy with other uploads"),
            _("Try again in a few seconds, by reloading this page."),
        ),
        "too slow": (
            408,
            unread,
            _("It took too long to arrive. Try again, or upload a smaller file."),
        ),
        "too large": (413, unread, _("It is too large. Upload a smaller file.")),
        "no length": (411, unread, _("Send it with a Content-Length header.")),
    }
    status, heading, advice = refusals[why]

    response = _make_error_response(
        request, status, heading, advice, is_database_away=why == "away"
    )
    if why == "busy":
        response["Retry-After"] = _RETRY_SECONDS_WHEN_BUSY
    elif status == 503:
        response["Retry-After"] = _RETRY_SECONDS
    return response


def _make_error_response(
    request: HttpRequest, status: int, heading: str, advice: str, is_database_away: bool = False
) -> HttpResponse:
    if is_for_the_api(request.path):
        return JsonResponse({"detail": f"{heading}. {advice}"}, status=status)

    page = ErrorPage(request, parameters=get_calculator_parameters(request))
    if page.embed and not is_database_away:
        slug = remove_site_path(request.path).strip("/").partition("/")[0]
        with suppress(Error):
            page.utility = published_utility(slug)

    # Reloading the page around a frame would lose what was typed, so the frame has its own link.
    retry_url = ""
    if page.embed and status >= 500:
        retry_url = f"?{request.GET.urlencode()}"
    context = {"heading": heading, "advice": advice, "retry_url": retry_url}
    return page.render("error", context, status)
