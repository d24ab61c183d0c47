"""Keeps what a clerk typed when the session expired, and offers it again after sign-in."""

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from staff.views.pages import render_staff_page

_SESSION_KEY = "unsaved"
_MOST_CHARACTERS = 1_000_000
# Only forms about rates are kept. Others hold passwords, or residents' account numbers.
_KEPT_PAGES = (
    *("rates_draft", "rates_draft_panel", "rates_draft_publish", "rates_utility_new_rates"),
    *("rates_utility_first_rates", "rates_utility_change", "rates_utility_add"),
)
# The `do` button is left out, so that the last step of publishing is shown again and not carried
# out.
_LEFT_OUT = ("csrfmiddlewaretoken", "do")


def should_keep_form_across_sign_in(request: HttpRequest) -> bool:
    if request.method != "POST" or request.resolver_match is None:
        return False
    if request.resolver_match.url_name not in _KEPT_PAGES:
        return False
    return len(request.POST.urlencode()) <= _MOST_CHARACTERS


def keep_form_and_redirect_to_sign_in(request: HttpRequest) -> HttpResponse:
    fields = []
    for name, values in request.POST.lists():
        if name not in _LEFT_OUT:
            fields += [(name, value) for value in values]
    request.session[_SESSION_KEY] = {
        "address": request.get_full_path(),
        "fields": fields,
        "had_a_file": bool(request.FILES),
    }

    response = redirect_to_login(reverse("admin:unsaved"), reverse("admin:login"))
    if request.headers.get("HX-Request"):
        return HttpResponseClientRedirect(response["Location"])
    return response


def offer_to_resubmit_unsaved_form(request: HttpRequest) -> HttpResponse:
    unsaved = request.session.get(_SESSION_KEY)
    if unsaved is None:
        return redirect("admin:index")
    return render_staff_page(
        request, "unsaved", "Your last change is not saved yet", unsaved=unsaved
    )
