"""The link with which a person sets their own password, when invited or after a reset.

Django's token covers the stored password, so every link stops working once the password changes.
"""

from datetime import timedelta
from typing import Any

from axes.utils import reset
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.auth import logout
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django_otp import user_has_device

from staff.views.pages import get_post_data, render_staff_page


class _LinkTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        """Return the text that a token signs.

        Unlike Django's, it leaves out the email address. No link is mailed, so editing the address
        must not end a link.
        """
        return f"{user.pk}{user.password}{timestamp}"


link_tokens = _LinkTokens()


def show_set_password_link(request: HttpRequest, person: User) -> HttpResponse:
    """Show a superuser someone's link. A POST first ends their password and any earlier link."""
    if person == request.user:
        return redirect("admin:password_change")
    if request.method == "POST":
        person.set_unusable_password()
        person.save(update_fields=["password"])
        history = "Reset the password, and ended any earlier link."
        admin.site.get_model_admin(User).log_change(request, person, history)
        return redirect(request.path)

    link = ""
    if person.is_active and not person.has_usable_password():
        # The token goes in the query, which the documented proxy keeps out of its log.
        path = reverse("admin:set_password", args=[person.pk])
        token = link_tokens.make_token(person)
        link = request.build_absolute_uri(f"{path}?token={token}")
    return render_staff_page(
        request,
        "password_link",
        f"Password for {person.username}",
        person=person,
        link=link,
        days=_count_days_password_link_is_valid(),
        has_second_factor=user_has_device(person),
    )


@sensitive_post_parameters()
@never_cache
@transaction.atomic
def set_password_from_link(request: HttpRequest, pk: int) -> HttpResponse:
    # The lock keeps two requests from using one link at the same moment.
    person = User.objects.select_for_update().filter(pk=pk, is_active=True).first()
    if not person or not link_tokens.check_token(person, request.GET.get("token")):
        response = render_staff_page(
            request,
            "set_password",
            "This link does not work",
            days=_count_days_password_link_is_valid(),
        )
        response.status_code = 404
        return response

    form = SetPasswordForm(person, get_post_data(request))
    if not form.is_valid():
        return render_staff_page(
            request, "set_password", "Set your password", person=person, form=form
        )

    form.save()
    reset(username=person.username)
    # Anyone who is signed in on this browser is signed out, so that the sign-in page appears.
    logout(request)
    messages.success(request, f"Your password is set. Sign in as {person.username}.")
    return redirect(f"{reverse('admin:login')}?next={reverse('admin:index')}")


def _count_days_password_link_is_valid() -> int:
    return timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT).days
