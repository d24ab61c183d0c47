"""Adding and deleting a utility, and giving it its own contact details and logo."""

import re
from io import BytesIO
from random import Random

import pytest
from PIL import Image

from rates.models import Logo, Utility
from tests.staff.forms import submit
from tests.support import KIRBY, text_of


def kirby():
    return f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/"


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
