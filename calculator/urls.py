from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from calculator.addresses import add_site_path
from calculator.page import UtilityPage
from calculator.questions.registry import View, list_resident_question_pages
from calculator.views import block, branding, history, home, notice, rates, reminder, statements
from rates.catalog import published_listing, today_at

# These routes are under each utility's address. A draft's preview has them under the admin too.
UTILITY_VIEWS: dict[str, View] = {
    "rates/": rates.show_rates,
    "history/": history.show_usage_history_upload_page,
    "notice/": notice.show_printable_winter_notice,
    "block/": block.show_pasteable_rates_html,
    "privacy/": statements.show_privacy,
    "accessibility/": statements.show_accessibility,
    "reminder.ics": reminder.serve_reminder_calendar,
}
for question in list_resident_question_pages():
    UTILITY_VIEWS[question.route] = question.view
    UTILITY_VIEWS.update(question.letters)


def _make_utility_url_pattern(route: str) -> Any:
    methods = ["GET", "HEAD"]
    if route == "history/":
        methods.append("POST")

    # The only POST sends a usage history and changes nothing, and a CSRF token needs a cookie.
    @csrf_exempt
    @gzip_page
    @require_http_methods(methods)
    def serve_utility_page(request: HttpRequest, slug: str) -> HttpResponse:
        listing = published_listing(slug)
        if listing is None:
            raise Http404
        utility, logo, has_other_utilities, bill_picture = listing
        page = UtilityPage(
            request,
            utility,
            root=add_site_path(f"/{slug}/"),
            today=today_at(utility),
            logo=logo,
            bill_picture=bill_picture,
            has_other_utilities=has_other_utilities,
        )
        return UTILITY_VIEWS[route](page)

    return path(f"<slug:slug>/{route}", serve_utility_page)


urlpatterns = [
    path("", home.show_home),
    *map(_make_utility_url_pattern, UTILITY_VIEWS),
    re_path(r"^accent-(?P<color>[0-9a-f]{6})\.css$", branding.serve_accent_css),
    re_path(r"^logo-(?P<digest>[0-9a-f]{16})\.webp$", branding.serve_logo),
    re_path(r"^bill-(?P<digest>[0-9a-f]{16})\.webp$", branding.serve_bill_picture),
]
