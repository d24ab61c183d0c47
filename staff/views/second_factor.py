from base64 import b32encode
from typing import Any

import django_otp
import segno
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django_otp.plugins.otp_totp.models import TOTPDevice

from staff.forms.sign_in import CodeForm
from staff.views.pages import admin_page, posted


@transaction.atomic
def second_factor(request: HttpRequest) -> HttpResponse:
    """A right code enrols a new authenticator app, or removes the one that is enrolled."""
    devices = TOTPDevice.objects.select_for_update().filter(user=request.user)
    device = devices.order_by("-confirmed").first() or TOTPDevice.objects.create(
        user=request.user, name="Authenticator app", confirmed=False
    )
    form = CodeForm(posted(request))
    if form.is_valid():
        if device.verify_token(form.cleaned_data["code"].replace(" ", "")):
            return _remove(request, device) if device.confirmed else _enrol(request, device)
        form.add_error(
            "code", "That code is not right, or was used already. Wait for the next one."
        )
    context: dict[str, Any] = {"form": form, "is_required": settings.REQUIRE_SECOND_FACTOR}
    if not device.confirmed:
        context["picture"] = segno.make(device.config_url).svg_inline(
            scale=4, light="#fff", title="QR code"
        )
        context["key"] = b32encode(device.bin_key).decode()
    return admin_page(request, "second_factor", "Two-step sign-in", **context)


def _enrol(request: HttpRequest, device: TOTPDevice) -> HttpResponse:
    device.confirmed = True
    device.save()
    django_otp.login(request, device)
    messages.success(request, "Two-step sign-in is on. You will be asked for a code each time.")
    return redirect("admin:index")


def _remove(request: HttpRequest, device: TOTPDevice) -> HttpResponse:
    device.delete()
    messages.success(request, "That authenticator app is removed.")
    return redirect("admin:second_factor")
