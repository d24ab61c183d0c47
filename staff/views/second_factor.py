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

from staff.forms.sign_in import CodeForm
from staff.logins import new_recovery_codes, remove_second_factor
from staff.views.pages import get_post_data, render_page


@transaction.atomic
def second_factor(request: HttpRequest) -> HttpResponse:
    """A right code enrols an authenticator app, renews the recovery codes, or removes both."""
    devices = TOTPDevice.objects.select_for_update().filter(user=request.user)
    device = devices.order_by("-confirmed").first() or TOTPDevice.objects.create(
        user=request.user, name="Authenticator app", confirmed=False
    )
    spare = StaticDevice.objects.filter(user=request.user).first()
    form = CodeForm(get_post_data(request))
    if form.is_valid():
        code = form.cleaned_data["code"].replace(" ", "").lower()
        # Whoever has lost the phone proves it with a recovery code.
        proof = device if len(code) == 6 or spare is None else spare
        if proof.verify_token(code):
            if not device.confirmed or "renew" in request.POST:
                return _enrol(request, device)
            return _remove(request)
        form.add_error(
            "code", "That code is not right, or was used already. Wait for the next one."
        )
    context: dict[str, Any] = {"form": form, "is_required": settings.REQUIRE_SECOND_FACTOR}
    context["codes_left"] = spare.token_set.count() if spare else 0
    if not device.confirmed:
        context["picture"] = segno.make(device.config_url).svg_inline(
            scale=4, light="#fff", title="QR code"
        )
        context["key"] = b32encode(device.bin_key).decode()
    return render_page(request, "second_factor", "Two-step sign-in", **context)


def _enrol(request: HttpRequest, device: TOTPDevice) -> HttpResponse:
    device.confirmed = True
    device.save()
    django_otp.login(request, device)
    messages.success(request, "Two-step sign-in is on. You will be asked for a code each time.")
    codes = new_recovery_codes(request.user)
    return render_page(request, "recovery_codes", "Your recovery codes", codes=codes)


def _remove(request: HttpRequest) -> HttpResponse:
    remove_second_factor([request.user])
    messages.success(request, "That authenticator app is removed.")
    return redirect("admin:second_factor")
