"""The page where a person turns two-step sign-in on or off."""

from base64 import b32encode
from typing import Any

import django_otp
import segno
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from staff.forms.sign_in import APP_CODE_LENGTH, CodeForm
from staff.logins import remove_second_factor, replace_recovery_codes
from staff.views.pages import get_post_data, render_staff_page


@transaction.atomic
def manage_second_factor(request: HttpRequest) -> HttpResponse:
    """Given a valid code, enroll an app, renew the recovery codes, or remove both."""
    devices = TOTPDevice.objects.select_for_update().filter(user=request.user)
    device = devices.order_by("-confirmed").first()
    if device is None:
        device = TOTPDevice.objects.create(
            user=request.user, name="Authenticator app", confirmed=False
        )
    recovery = StaticDevice.objects.filter(user=request.user).first()

    form = CodeForm(get_post_data(request))
    if form.is_valid():
        code = form.cleaned_data["code"].replace(" ", "").lower()
        # Whoever has lost the phone uses a recovery code in place of the app's.
        is_recovery_code = recovery is not None and len(code) != APP_CODE_LENGTH
        verifier: Any = device
        if is_recovery_code:
            verifier = recovery
        if not verifier.verify_token(code):
            message = "That code is not right, or was used already. Wait for the next one."
            form.add_error("code", message)
        elif not device.confirmed or "renew" in request.POST:
            return _enroll_authenticator_app(request, device)
        else:
            return _remove_own_second_factor(request)

    context: dict[str, Any] = {"form": form, "is_required": settings.REQUIRE_SECOND_FACTOR}
    context["codes_left"] = 0
    if recovery:
        context["codes_left"] = recovery.token_set.count()
    if not device.confirmed:
        qr_code = segno.make(device.config_url)
        context["picture"] = qr_code.svg_inline(scale=4, light="#fff", title="QR code")
        context["key"] = b32encode(device.bin_key).decode()
    return render_staff_page(request, "second_factor", "Two-step sign-in", **context)


def _enroll_authenticator_app(request: HttpRequest, device: TOTPDevice) -> HttpResponse:
    device.confirmed = True
    device.save()
    django_otp.login(request, device)
    messages.success(request, "Two-step sign-in is on. You will be asked for a code each time.")
    codes = replace_recovery_codes(request.user)
    return render_staff_page(request, "recovery_codes", "Your recovery codes", codes=codes)


def _remove_own_second_factor(request: HttpRequest) -> HttpResponse:
    remove_second_factor([request.user])
    messages.success(request, "That authenticator app is removed.")
    return redirect("admin:second_factor")
