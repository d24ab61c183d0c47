import re
from datetime import timedelta
from io import StringIO
from ipaddress import ip_network

import pytest
from axes.models import AccessAttempt
from django.core.management import call_command
from django.db.models import F
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from tests.staff.forms import submit
from tests.support import PASSWORD, text_of


@pytest.fixture(autouse=True)
def editor(staff):
    return staff("Editors", "kirby")


def sign_in(client, password=PASSWORD, code="", **meta):
    return client.post(
        "/admin/login/", {"username": "editor", "password": password, "code": code}, **meta
    ).status_code


def test_five_failures_lock_out_whatever_a_header_says_until_a_reset(client):
    for attempt in range(5):
        sign_in(client, "wrong", HTTP_X_FORWARDED_FOR=f"192.0.2.{attempt}")
    assert sign_in(client) == 429
    call_command("axes_reset_username", "editor", stdout=StringIO())
    assert sign_in(client) == 302


def test_behind_a_proxy_the_lock_out_follows_the_real_client(
    client, settings, admin_client, editor
):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    for attempt in range(5):
        sign_in(client, "wrong", HTTP_X_FORWARDED_FOR=f"192.0.2.{attempt}, 198.51.100.7")
    assert sign_in(client, HTTP_X_FORWARDED_FOR="198.51.100.7") == 429
    assert sign_in(Client(), HTTP_X_FORWARDED_FOR="198.51.100.8") == 302
    admin_client.post("/admin/auth/user/", {"action": "unlock", "_selected_action": editor.pk})
    assert sign_in(client, HTTP_X_FORWARDED_FOR="198.51.100.7") == 302


def test_a_second_factor_is_enrolled_then_required_and_can_be_reset(client, settings):
    settings.REQUIRE_SECOND_FACTOR = True
    settings.OTP_TOTP_THROTTLE_FACTOR = 0
    earlier = Client()
    sign_in(earlier)
    sign_in(client)
    assert client.get("/admin/rates/schedule/")["Location"] == "/admin/second-factor/"
    assert "not right" in text_of(submit(client, "/admin/second-factor/", {"code": "x"}))
    key = TOTPDevice.objects.get().bin_key
    submit(client, "/admin/second-factor/", {"code": f"{totp(key):06}"})
    assert "Kirby" in text_of(client.get("/admin/"))
    assert "login" in earlier.get("/admin/")["Location"]

    later = Client()
    assert sign_in(later) == 200
    assert sign_in(later, code=f"{totp(key, drift=1):06}") == 302
    assert "Kirby" in text_of(later.get("/admin/"))
    call_command("reset_second_factor", "editor", stdout=StringIO())
    assert sign_in(Client()) == 302


@pytest.mark.parametrize(("minutes", "status"), [(59, 429), (61, 302)])
def test_the_lock_out_lasts_an_hour_however_often_it_is_tried(client, minutes, status):
    def wait(minutes):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))

    for _ in range(5):
        sign_in(client, "wrong")
    wait(30)
    assert sign_in(client) == 429
    wait(minutes - 30)
    assert sign_in(client) == status


def test_a_recovery_code_signs_in_once(publisher):
    page = publisher.get("/admin/second-factor/")
    shown = submit(publisher, page, {"code": f"{totp(TOTPDevice.objects.get().bin_key):06}"})
    codes = re.findall(r"<code>(\w+)</code>", shown.content.decode())
    signing_in = {"username": "publisher", "password": PASSWORD, "code": codes[0].upper()}
    assert len(set(codes)) == 10
    assert [submit(Client(), "/admin/login/", signing_in).status_code for _ in "12"] == [302, 200]


def test_who_is_locked_out_is_listed(admin_client, staff):
    assert "Forgot your password" in text_of(Client().get("/admin/login/"))
    for failures in range(1, 6):
        submit(Client(), "/admin/login/", {"username": "editor", "password": "wrong"})
        assert ("editor, from 127.0.0.1" in text_of(admin_client.get("/admin/"))) == (failures == 5)
    colleague = Client()
    colleague.force_login(staff("Publishers", "kirby"))
    assert "Locked out" not in text_of(colleague.get("/admin/"))
