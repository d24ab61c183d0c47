from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from calculator.page import UtilityPage
from calculator.views import accent, estimate, history, home, rates, reminder
from rates.catalog import published_utility, today_at

# Each address under a utility's own. A draft's preview has the same ones under the admin.
UTILITY_VIEWS: dict[str, Callable[[UtilityPage], HttpResponse]] = {
    "": estimate.calculator,
    "rates/": rates.rates,
    "history/": history.history,
    "review/": estimate.review_request,
    "reminder.ics": reminder.reminder,
}


def _public(route: str) -> Any:
    # The one POST, a usage history, changes nothing, and a CSRF token would need a cookie.
    @csrf_exempt
    @gzip_page
    @require_http_methods(["GET", "HEAD", "POST"] if route == "history/" else ["GET", "HEAD"])
    def view(request: HttpRequest, slug: str) -> HttpResponse:
        utility = published_utility(slug)
        if utility is None:
            raise Http404
        return UTILITY_VIEWS[route](UtilityPage(request, utility, f"/{slug}/", today_at(utility)))

    return path(f"<slug:slug>/{route}", view)


urlpatterns = [
    path("", home.home),
    *map(_public, UTILITY_VIEWS),
    re_path(r"^accent-(?P<colour>[0-9a-f]{6})\.css$", accent.stylesheet),
]
