"""The sign-in form with its second step, and the form for an authenticator app's code."""

import re
from typing import Any

from django import forms
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth.signals import user_login_failed
from django_otp import devices_for_user, verify_token
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

APP_CODE_LENGTH = 6


def _make_one_time_code_field(label: str, *, required: bool) -> forms.CharField:
    typing = {"autocomplete": "one-time-code", "autocapitalize": "none"}
    return forms.CharField(
        label=label, required=required, max_length=20, widget=forms.TextInput(typing)
    )


class SignInForm(AdminAuthenticationForm):
    code = _make_one_time_code_field(
        "Code from your authenticator app or a recovery code, if you set them up", required=False
    )

    def confirm_login_allowed(self, user: Any) -> None:
        super().confirm_login_allowed(user)
        self._verify_second_factor(user)

    def _verify_second_factor(self, user: Any) -> None:
        devices = list(devices_for_user(user))
        if not devices:
            return
        code = re.sub(r"[ -]", "", self.cleaned_data.get("code", "")).lower()
        # django-otp throttles a device after each failure, so only the kind that fits this code is
        # tried.
        kind = StaticDevice
        if len(code) == APP_CODE_LENGTH:
            kind = TOTPDevice
        device = next((device for device in devices if isinstance(device, kind)), None)

        # django-otp marks the session as verified when a user with this attribute signs in.
        user.otp_device = None
        if device and code:
            user.otp_device = verify_token(user, device.persistent_id, code)
        if user.otp_device is None:
            credentials = {"username": user.get_username()}
            user_login_failed.send(__name__, credentials=credentials, request=self.request)
            raise forms.ValidationError(
                "Enter your password again, with the six digits that your authenticator "
                "app shows now, or a recovery code that you have not used."
            )


class CodeForm(forms.Form):
    code = _make_one_time_code_field("The six digits that the app shows", required=True)
