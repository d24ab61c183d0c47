from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django_otp import user_has_device

from calculator.addresses import add_site_path
from staff.forms.sign_in import SignInForm
from staff.views.home import home
from staff.views.passwords import set_password
from staff.views.second_factor import second_factor


class StaffSite(admin.AdminSite):
    site_header = site_title = "Sewerbill for staff"
    site_url = add_site_path("/")
    enable_nav_sidebar = False
    login_form = SignInForm
    login_template = "staff/sign_in.html"

    def has_permission(self, request: HttpRequest) -> bool:
        """Once a person has a second factor, a session opened without it is no longer enough."""
        user: Any = request.user
        return super().has_permission(request) and (user.is_verified() or not user_has_device(user))

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        is_open = view in (second_factor, self.logout)
        return super().admin_view(view if is_open else _once_enrolled(view), cacheable)

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return home(request)

    def get_urls(self) -> list[Any]:
        own = path("second-factor/", self.admin_view(second_factor), name="second_factor")
        # Its visitor cannot sign in yet, so the link's token stands in for the admin's own guard.
        invitation = path("set-password/<int:pk>/", set_password, name="set_password")
        return [own, invitation, *super().get_urls()]


def _once_enrolled(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def checked(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if settings.REQUIRE_SECOND_FACTOR and not user_has_device(request.user):
            return redirect("admin:second_factor")
        return view(request, *args, **kwargs)

    return checked
