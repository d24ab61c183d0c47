from typing import Any

from django import forms
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth.signals import user_login_failed
from django_otp import devices_for_user, verify_token


def code_field(label: str, *, required: bool) -> forms.CharField:
    typing = {"autocomplete": "one-time-code", "inputmode": "numeric"}
    return forms.CharField(
        label=label, required=required, max_length=10, widget=forms.TextInput(typing)
    )


class SignInForm(AdminAuthenticationForm):
    code = code_field("Code from your authenticator app, if you set one up", required=False)

    def confirm_login_allowed(self, user: Any) -> None:
        super().confirm_login_allowed(user)
        device = next(devices_for_user(user), None)  # a person has one at most
        if device is None:
            return
        code = self.cleaned_data.get("code", "").replace(" ", "")
        # django-otp marks the session as verified when a user with this attribute signs in.
        user.otp_device = verify_token(user, device.persistent_id, code) if code else None
        if user.otp_device is None:
            credentials = {"username": user.get_username()}
            user_login_failed.send(__name__, credentials=credentials, request=self.request)
            raise forms.ValidationError(
                "Enter your password again, with the six digits that your authenticator "
                "app shows now."
            )


class CodeForm(forms.Form):
    code = code_field("The six digits that the app shows", required=True)
