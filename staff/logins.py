"""Helpers for staff accounts: the first account, superusers, recovery codes and lockouts."""

import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Max, Sum
from django.utils import timezone
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

_RECOVERY_CODES = 10


def create_first_superuser() -> tuple[str, str] | None:
    """Create a superuser and return its name and random password, or None if staff exist."""
    if User.objects.filter(is_staff=True).exists():
        return None
    username = "admin"
    if User.objects.filter(username=username).exists():
        username = f"admin-{secrets.token_hex(2)}"
    password = secrets.token_hex(10)
    User.objects.create_superuser(username, password=password)
    return username, password


def is_last_superuser(user: User) -> bool:
    """Return True if this person is a superuser, and no other superuser is able to sign in.

    Call it in a transaction. It locks the superusers, so two cannot remove each other at once.
    """
    superusers = User.objects.filter(is_superuser=True, is_active=True, is_staff=True)
    locked = list(superusers.order_by("pk").select_for_update())
    if user not in locked:
        return False
    others = [each for each in locked if each != user]
    return not any(each.has_usable_password() for each in others)


def replace_recovery_codes(user: Any) -> list[str]:
    """Create and return a user's recovery codes. Any earlier codes stop working."""
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="Recovery codes")
    codes = [StaticToken.random_token() for _ in range(_RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=code) for code in codes)
    return codes


def remove_second_factor(users: Iterable[Any]) -> None:
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user__in=users).delete()


def list_lockouts() -> list[tuple[str, str, datetime]]:
    """Return the username, IP address and end time of each current lockout."""
    wait = timedelta(hours=settings.AXES_COOLOFF_TIME)
    attempts = AccessAttempt.objects.filter(
        attempt_time__gte=timezone.now() - wait, username__in=User.objects.values("username")
    )
    # django-axes keeps a row for each browser, and locks an account by the sum of their failures.
    totals = attempts.values_list("username", "ip_address").annotate(
        failures=Sum("failures_since_start"), latest=Max("attempt_time")
    )
    lockouts = []
    for name, address, failures, latest in totals.order_by("username"):
        if failures >= settings.AXES_FAILURE_LIMIT:
            lockouts.append((name, address, latest + wait))
    return lockouts
