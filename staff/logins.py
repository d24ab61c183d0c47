"""Staff accounts: the first, the last superuser, recovery codes, and who is locked out."""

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


def create_first_account() -> tuple[str, str] | None:
    """A superuser's name and random password, where there is no staff account yet."""
    if User.objects.filter(is_staff=True).exists():
        return None
    is_taken = User.objects.filter(username="admin").exists()
    username = f"admin-{secrets.token_hex(2)}" if is_taken else "admin"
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


def new_recovery_codes(user: Any) -> list[str]:
    """Any earlier ones stop working."""
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="Recovery codes")
    codes = [StaticToken.random_token() for _ in range(_RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=code) for code in codes)
    return codes


def remove_second_factor(users: Iterable[Any]) -> None:
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user__in=users).delete()


def locked_out() -> list[tuple[str, str, datetime]]:
    """Each account, the address that it is locked out from, and until when."""
    wait = timedelta(hours=settings.AXES_COOLOFF_TIME)
    attempts = AccessAttempt.objects.filter(
        attempt_time__gte=timezone.now() - wait, username__in=User.objects.values("username")
    )
    # One browser has one row, and the lock goes by their sum.
    totals = attempts.values_list("username", "ip_address").annotate(
        failures=Sum("failures_since_start"), latest=Max("attempt_time")
    )
    return [
        (name, address, latest + wait)
        for name, address, failures, latest in totals.order_by("username")
        if failures >= settings.AXES_FAILURE_LIMIT
    ]
