"""The admin site, with its sign-in checks and the addresses of the staff's own pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django_htmx.http import HttpResponseClientRefresh
from django_otp import user_has_device

from calculator.addresses import add_site_path
from staff.forms.sign_in import SignInForm
from staff.urls import PAGES
from staff.views.home import show_staff_home
from staff.views.passwords import set_password_from_link
from staff.views.second_factor import manage_second_factor
from staff.views.unsaved import (
    keep_form_and_redirect_to_sign_in,
    offer_to_resubmit_unsaved_form,
    should_keep_form_across_sign_in,
)

View = Callable[..., HttpResponse]


class StaffSite(admin.AdminSite):
    site_header = site_title = "Sewerbill for staff"
    site_url = add_site_path("/")
    enable_nav_sidebar = False
    login_form = SignInForm
    login_template = "staff/sign_in.html"

    def has_permission(self, request: HttpRequest) -> bool:
        """Return True for staff whose session passed their second factor, if they have one."""
        if not super().has_permission(request):
            return False
        user: Any = request.user
        return bool(user.is_verified()) or not user_has_device(user)

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        if view not in (manage_second_factor, self.logout):
            view = _require_second_factor(view)
        guarded = super().admin_view(view, cacheable)

        @wraps(guarded)
        def keep_form_if_signed_out(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            if should_keep_form_across_sign_in(request) and not self.has_permission(request):
                return keep_form_and_redirect_to_sign_in(request)
            if request.headers.get("HX-Request") and not self.has_permission(request):
                # Without a full refresh, htmx would draw the sign-in page inside part of the open
                # page.
                return HttpResponseClientRefresh()
            return guarded(request, *args, **kwargs)

        return keep_form_if_signed_out

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return show_staff_home(request)

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> Any:
        return redirect("admin:index")

    def get_urls(self) -> list[Any]:
        own = [
            path("second-factor/", self.admin_view(manage_second_factor), name="second_factor"),
            path("unsaved/", self.admin_view(offer_to_resubmit_unsaved_form), name="unsaved"),
            # A person who sets a password cannot sign in yet, so the link's token protects this
            # page.
            path("set-password/<int:pk>/", set_password_from_link, name="set_password"),
        ]
        for route, name, view in PAGES:
            own.append(path(f"rates/{route}", self.admin_view(view), name=f"rates_{name}"))
        return [*own, *super().get_urls()]


def _require_second_factor(view: View) -> View:
    @wraps(view)
    def redirect_unless_enrolled(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if settings.REQUIRE_SECOND_FACTOR and not user_has_device(request.user):
            return redirect("admin:second_factor")
        return view(request, *args, **kwargs)

    return redirect_unless_enrolled
