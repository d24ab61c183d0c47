"""What a resident holds after pressing Print. These tests need a browser."""

import re
from base64 import b64encode
from io import BytesIO

import pytest
from PIL import Image

from tests.browser.conftest import (  # noqa: F401
    browser_context_args,
    browser_type_launch_args,
    served,
)
from tests.support import KIRBY, bundled_file, load

WEBSITE = "https://www.example.gov/utilities"
APPEAL_FORM = "https://www.example.gov/utilities/sewer-appeal"
LEAK = "use_dec=4000&use_jan=15000&use_feb=4000&leak=jan"
# The address that follows a link is drawn by the stylesheet, so it is not in the page's text.
PRINTED_AFTER = "link => getComputedStyle(link, '::after').content"


def load_with_every_detail(slug):
    logo = BytesIO()
    Image.new("RGB", (192, 88), "teal").save(logo, "PNG")
    details = {
        "logo": b64encode(logo.getvalue()).decode(),
        "website": WEBSITE,
        "phone": "555-0100",
        "email": "billing@example.gov",
        "address": "100 Main Street, Anytown, TX 75000",
        "appeal_url": APPEAL_FORM,
        "appeal_deadline": "May 31",
        "appeal_advice": (
            "Send a plumber's invoice or a receipt for parts, with the date of the repair. "
            "We adjust one winter's average in any three years, and answer within 30 days."
        ),
    }
    load(bundled_file(slug) | details)


@pytest.mark.parametrize(
    ("path", "addresses"),
    [
        ("notice/", [APPEAL_FORM, WEBSITE]),
        (f"review/?{KIRBY}&billed=50", [APPEAL_FORM]),
        (f"leak/request/?{LEAK}", [APPEAL_FORM]),
        (f"?{KIRBY}", [WEBSITE]),
    ],
)
def test_a_link_to_another_site_prints_its_address(page, path, addresses):
    load_with_every_detail("kirby")
    page.goto(f"/kirby/{path}")
    assert page.url.endswith(path)

    page.emulate_media(media="print")
    for address in addresses:
        assert address in page.locator(f'a[href="{address}"]').evaluate(PRINTED_AFTER)


@pytest.mark.parametrize("slug", ["cedar-hill", "garland", "cedarburg", "kirby", "fountain"])
def test_a_notice_with_a_logo_and_every_detail_prints_on_one_sheet(page, slug):
    load_with_every_detail(slug)
    page.emulate_media(media="print")
    for language in ("en", "es"):
        page.goto(f"/{slug}/notice/?lang={language}")
        assert page.locator('img[src^="/logo-"]:visible').count() == 1
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1, language


def test_the_notice_prints_the_address_of_old_bills_once(page):
    old_bills = "https://www.example.gov/bills"
    load(bundled_file("kirby") | {"usage_url": old_bills})
    page.goto("/kirby/notice/")
    page.emulate_media(media="print")
    link = page.locator(f'a[href="{old_bills}"]')
    assert (link.inner_text(), link.evaluate(PRINTED_AFTER)) == (old_bills, "none")
