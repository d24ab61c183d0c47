"""The block of HTML that a city pastes into its own page."""

import re

import pytest

from tests.support import bundled_file, kirby_a_dollar_more, load, rate_file, text_of

PLAIN_TAG = re.compile(
    "a|br?|caption|div|h[23]|li|[ou]l|p|small|strong|t(able|body|d|foot|h|head|r)"
)


@pytest.fixture(autouse=True)
def in_december(bundled, christmas_eve):
    pass


@pytest.mark.parametrize("slug", ["cedar-hill", "cedarburg", "fountain", "garland", "kirby"])
@pytest.mark.parametrize("language", ["en", "es"])
def test_it_is_plain_html_that_needs_nothing_from_this_site(client, slug, language):
    block = client.get(f"/{slug}/block/?lang={language}").content.decode()
    assert block.strip().startswith(f'<div lang="{language}">')
    assert [tag for tag in re.findall(r"<([!\w]+)", block) if not PLAIN_TAG.fullmatch(tag)] == []
    assert not re.search(r' (src|style|id)=|href="[/?#]|testserver', block)


def test_it_has_the_notices_prices_example_and_fee_table(client):
    text = text_of(client.get("/kirby/block/"))
    assert "Rates in effect from April 1, 2023" in text
    assert "prepared on December 24, 2026" in text
    for words in (
        "$19.64",
        "$5.11",
        "December",
        "4.33 thousand gallons",
        "Sewer bill $36.66",
        "Fee table",
    ):
        assert words in text
    assert "Sewer bill $69.84" in text_of(client.get("/cedar-hill/block/"))


def test_a_step_that_refers_to_a_letter_can_be_followed(client):
    text = text_of(client.get("/kirby/block/"))
    assert "A Water on the 3 bills" in text
    assert "B Average use per bill (A ÷ 3)" in text


def test_it_says_when_its_rates_end_and_gives_the_next_by_date(client):
    data = bundled_file("kirby")
    later = kirby_a_dollar_more()["schedules"][0] | {"effective": "2027-04-01", "examples": []}
    data["schedules"].append(later)
    load(data)

    current = text_of(client.get("/kirby/block/?date=2027-03-31"))
    assert "from April 1, 2023 to March 31, 2027" in current
    assert "$20.64" not in current
    coming = text_of(client.get("/kirby/block/?date=2027-04-01"))
    assert "from April 1, 2027" in coming
    assert "$20.64" in coming


@pytest.mark.parametrize("date", ["soon", "2023-03-31"])
def test_a_date_with_no_rates_gets_a_message_and_no_prices(client, date):
    response = client.get(f"/kirby/block/?date={date}")
    assert response.status_code == 422
    assert b"$" not in response.content


def test_without_an_example_it_makes_one_up_and_says_so(client):
    home = {"basis": "average", "average": {"months": ["jan", "feb"]}}
    load(rate_file(home, name="<script>Town", typical_use="3000"))
    response = client.get("/sample/block/")
    assert b"<script>" not in response.content
    # The bills are 3,000 and 4,000 gallons, at a dollar a gallon.
    assert re.search(r"made-up .* Sewer bill \$3,500.00", text_of(response))


def test_it_speaks_only_of_the_example_that_it_shows(client):
    data = rate_file({"basis": "average", "average": {"months": ["jan", "feb"]}})
    data["schedules"][0]["examples"] = [
        {"title": "First", "inputs": {"average": "40"}, "total": "40.00"},
        {"title": "Second", "inputs": {"average": "30"}, "total": "30.00", "printed": "30.01"},
    ]
    load(data)
    text = text_of(client.get("/sample/block/"))
    assert "Sewer bill $40.00" in text
    assert "$30.01" not in text
    assert "you entered" not in text

    del data["schedules"][0]["examples"][0]
    load(data)
    assert "the notice prints $30.01" in text_of(client.get("/sample/block/"))


def test_it_says_when_the_winter_runs_and_the_new_charge_starts(client, on_day):
    sentence = "from November 15, {} to February 15, {} counts toward your sewer charge from April"
    assert sentence.format(2026, 2027) in text_of(client.get("/kirby/block/"))
    on_day("2027-07-01")
    assert sentence.format(2027, 2028) in text_of(client.get("/kirby/block/"))


def test_first_rates_that_start_later_have_an_example_and_are_not_called_old(client):
    data = rate_file({"basis": "actual"}, confirmed="2026-12-01")
    data["schedules"][0]["effective"] = "2027-04-01"
    load(data)
    assert "made-up" in text_of(client.get("/sample/block/"))
    assert "may have changed" not in text_of(client.get("/sample/block/?date=2030-01-01"))
