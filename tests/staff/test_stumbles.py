"""A clerk's day has no dead ends, and the site can be the city's own."""

import re
from io import BytesIO
from random import Random

import pytest
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice
from PIL import Image

from rates.models import Logo, Utility
from tests.staff.clerk import start_new_rates
from tests.staff.forms import submit
from tests.support import KIRBY, PASSWORD, text_of


def kirby():
    return f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/"


def test_a_new_ordinance_does_not_keep_the_old_spanish(publisher):
    assert "Ordenanza" in start_new_rates(publisher, "kirby")
    assert "Ordenanza" not in start_new_rates(publisher, "kirby", citation="Ordinance 9")


def test_deleting_says_what_goes(admin_client, bundled):
    assert "Its published rate schedules: 1" in text_of(admin_client.get(kirby() + "delete/"))


def test_a_slug_follows_from_the_name(publisher):
    submit(publisher, "/admin/rates/utility/add/", {"name": "City of Cañon Lake", "unit": "gal"})
    assert Utility.objects.filter(slug="canon-lake").exists()
    again = submit(publisher, "/admin/rates/utility/add/", {"name": "Kirby", "unit": "gal"})
    assert "already exists" in text_of(again)


def test_the_citys_own_details_are_shown_where_needed(publisher):
    noise = BytesIO()
    Image.frombytes("RGB", (900, 400), Random(1).randbytes(900 * 400 * 3)).save(noise, "PNG")
    details = {"email": "bills@example.gov", "address": "1 Main St", "appeal_deadline": "30 days"}
    details |= {"appeal_url": "https://example.gov/appeal", "logo": BytesIO(noise.getvalue())}
    assert submit(publisher, kirby() + "change/", details).status_code == 302
    page = publisher.get(f"/kirby/?{KIRBY}&billed=50")
    for words in ("bills@example.gov", "1 Main St", "own appeal form", "appeals: 30 days"):
        assert words in text_of(page)
    assert "appeal form" not in text_of(publisher.get(f"/kirby/?{KIRBY}&billed=36.66"))
    logo = publisher.get(re.search(r"/logo-\w+\.webp", page.content.decode())[0]).content
    assert (Image.open(BytesIO(logo)).format, len(logo) <= 10_000) == ("WEBP", True)


@pytest.mark.parametrize("content", [b"<svg onload='x'/>", b"\x89PNG\r\n\x1a\nbroken"])
def test_a_logo_must_be_a_picture(publisher, content):
    page = submit(publisher, kirby() + "change/", {"logo": BytesIO(content)})
    assert "not a picture" in text_of(page)
    assert not Logo.objects.exists()


def test_one_utility_has_no_link_back_to_itself(client, bundled):
    assert "All utilities" in text_of(client.get("/kirby/"))
    Utility.objects.exclude(slug="kirby").update(listed=False)
    assert "All utilities" not in text_of(client.get("/kirby/"))


def test_a_recovery_code_signs_in_once(publisher):
    page = publisher.get("/admin/second-factor/")
    shown = submit(publisher, page, {"code": f"{totp(TOTPDevice.objects.get().bin_key):06}"})
    codes = re.findall(r"<code>(\w+)</code>", shown.content.decode())
    signing_in = {"username": "publisher", "password": PASSWORD, "code": codes[0].upper()}
    assert len(set(codes)) == 10
    assert [submit(Client(), "/admin/login/", signing_in).status_code for _ in "12"] == [302, 200]


def test_who_is_locked_out_is_listed(admin_client, staff):
    staff("Editors", "kirby")
    assert "Forgot your password" in text_of(Client().get("/admin/login/"))
    for failures in range(1, 6):
        submit(Client(), "/admin/login/", {"username": "editor", "password": "wrong"})
        assert ("editor, from 127.0.0.1" in text_of(admin_client.get("/admin/"))) == (failures == 5)
    colleague = Client()
    colleague.force_login(staff("Publishers", "kirby"))
    assert "Locked out" not in text_of(colleague.get("/admin/"))
