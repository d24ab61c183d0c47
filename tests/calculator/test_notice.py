"""The winter's notice, and the two statements."""

import re

import pytest
import segno

from tests.staff.forms import utility_address
from tests.support import bundled_file, kirby_a_dollar_more, load, rate_file, text_of


@pytest.fixture(autouse=True)
def in_december(bundled, on_day):
    on_day("2026-12-24")


def test_the_notice_has_the_dates_the_rule_and_an_example_at_its_prices(client):
    load(bundled_file("kirby") | {"typical_use": "4330", "appeal_deadline": "May 31"})
    page = text_of(client.get("/kirby/notice/"))
    for words in (
        "from November 15, 2026 to February 15, 2027 counts toward your sewer charge from April",
        "$19.64",
        "4,330",
        "5,330",
        "3,330",
        # The three come to 12,990, and the notice's own bill for an average of 4,330 follows.
        "Sewer bill $36.66",
        "New accounts",
        "Deadline for appeals: May 31",
    ):
        assert words in page


@pytest.mark.parametrize(
    ("effective", "status", "base", "total"),
    [
        ("2027-04-01", "published", "20.64", "37.66"),
        ("2027-05-01", "published", "19.64", "36.66"),
        ("2027-04-01", "proposed", "19.64", "36.66"),
    ],
)
def test_its_prices_are_those_in_force_when_the_new_charge_starts(
    client, effective, status, base, total
):
    data = bundled_file("kirby") | {"typical_use": "4330"}
    coming = {"effective": effective, "status": status}
    data["schedules"].append(kirby_a_dollar_more()["schedules"][0] | coming)
    load(data)
    page = text_of(client.get("/kirby/notice/"))
    assert set(re.findall(r"\$((?:19|20)\.64)", page)) == {base}
    assert f"Sewer bill ${total}" in page


@pytest.mark.parametrize("query", ["", "?lang=es"])
def test_its_code_leads_to_the_calculator_in_the_same_language(client, query):
    path = re.search(r' d="(M4 4.*?)"', segno.make(f"http://testserver/kirby/{query}").svg_inline())
    assert path[1] in client.get(f"/kirby/notice/{query}").content.decode()


@pytest.mark.parametrize("slug", ["cedar-hill", "garland", "cedarburg", "kirby", "fountain"])
def test_every_bundled_class_has_a_worked_example(client, slug):
    for customer in bundled_file(slug)["schedules"][-1]["classes"]:
        page = text_of(client.get(f"/{slug}/notice/?customer={customer['slug']}"))
        assert (customer["name"] in page, "An example" in page) == (True, True)


@pytest.mark.parametrize(
    ("language", "advice"), [("en", "Send the invoice."), ("es", "Envíe la factura.")]
)
def test_it_gives_the_utilitys_advice_on_appeals(client, language, advice):
    details = {"appeal_advice": "Send the invoice.", "appeal_advice_es": "Envíe la factura."}
    load(bundled_file("kirby") | details)
    assert advice in text_of(client.get(f"/kirby/notice/?lang={language}"))


@pytest.mark.parametrize("slug", ["garland", "cedarburg"])
def test_a_bundled_example_of_the_lesser_rule_compares_two_different_volumes(client, slug):
    page = text_of(client.get(f"/{slug}/notice/"))
    use, average = re.search(r"The lesser of ([\d,]+) and ([\d,]+)", page).groups()
    assert int(use.replace(",", "")) < int(average.replace(",", ""))


@pytest.mark.parametrize(
    ("rule", "typical_use", "comparison"),
    [
        # The made-up winter bills are 6,000, 7,000 and 5,000 gallons.
        ({}, "6000", "5,000 and 6,000"),
        ({"keep": "lowest"}, "6000", "4,000 and 5,000"),
        ({"cap": "3000"}, "6000", "2,000 and 3,000"),
        ({}, "800", "400 and 800"),
    ],
)
def test_the_made_up_use_is_below_whatever_average_the_rule_gives(
    client, rule, typical_use, comparison
):
    home = {"basis": "lesser", "average": {"months": ["dec", "jan", "feb"]} | rule}
    load(rate_file(home, typical_use=typical_use))
    assert f"The lesser of {comparison}" in text_of(client.get("/sample/notice/"))


def test_staff_reach_the_notice_from_their_overview(admin_client):
    overview = admin_client.get(utility_address("kirby", "overview/"))
    assert b'href="/kirby/notice/"' in overview.content


def test_the_footer_leads_to_both_statements_in_the_readers_language(client):
    load(bundled_file("kirby") | {"phone": "555-0100"})
    footer = client.get("/kirby/check/?lang=es").content.decode().partition("<footer")[2]
    privacy, accessibility = re.findall(r'href="(/kirby/.*?)"', footer)
    assert "Lo que no se guarda" in text_of(client.get(privacy))
    assert re.search("WCAG.*A quién avisar.*555-0100", text_of(client.get(accessibility)))
