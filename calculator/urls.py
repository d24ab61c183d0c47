from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from calculator.addresses import add_site_path
from calculator.page import UtilityPage
from calculator.questions.registry import View, list_questions
from calculator.views import block, branding, history, home, notice, rates, reminder, statements
from rates.catalog import published_listing, today_at

# Each address under a utility's own. A draft's preview has the same ones under the admin.
UTILITY_VIEWS: dict[str, View] = {
    "rates/": rates.rates,
    "history/": history.history,
    "notice/": notice.notice,
    "block/": block.block,
    "privacy/": statements.privacy,
    "accessibility/": statements.accessibility,
    "reminder.ics": reminder.reminder,
}
for question in list_questions():
    UTILITY_VIEWS[question.route] = question.view
    UTILITY_VIEWS.update(question.letters)


def _public(route: str) -> Any:
    # The one POST, a usage history, changes nothing, and a CSRF token would need a cookie.
    @csrf_exempt
    @gzip_page
    @require_http_methods(["GET", "HEAD", "POST"] if route == "history/" else ["GET", "HEAD"])
    def view(request: HttpRequest, slug: str) -> HttpResponse:
        listing = published_listing(slug)
        if listing is None:
            raise Http404
        utility, logo, has_neighbours, picture = listing
        root, today = add_site_path(f"/{slug}/"), today_at(utility)
        page = UtilityPage(request, utility, root, today, "", logo, picture, has_neighbours)
        return UTILITY_VIEWS[route](page)

    return path(f"<slug:slug>/{route}", view)


urlpatterns = [
    path("", home.home),
    *map(_public, UTILITY_VIEWS),
    re_path(r"^accent-(?P<colour>[0-9a-f]{6})\.css$", branding.stylesheet),
    re_path(r"^logo-(?P<digest>[0-9a-f]{16})\.webp$", branding.logo),
    re_path(r"^bill-(?P<digest>[0-9a-f]{16})\.webp$", branding.bill_picture),
]
