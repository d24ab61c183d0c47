"""Figures go from page to page in the address, and each stays with its own winter."""

import re

import pytest

from tests.support import bundled_file, headline_of, link_in, load, text_of
from tests.towns import TOWNS

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

LAST_WINTER = "use_dec=3000&use_jan=5000&use_feb=5000"


def typed(response):
    boxes = re.findall(
        r'type="text" id="\w+" name="(\w+)" value="([^"]+)"', response.content.decode()
    )
    return dict(boxes)


def test_last_winters_figures_wait_while_this_winters_are_typed(client):
    winter_url = link_in(client.get(f"/kirby/?{LAST_WINTER}"), "This winter")
    assert typed(client.get(winter_url)) == {}
    winter = client.get(f"{winter_url}&use_dec=4000")
    assert "$34.97 a month With 1,000 gallons less on each bill to come $31.55" in text_of(winter)
    front = client.get(link_in(winter, "Calculate<"))
    assert "$36.66 a month" in text_of(front)
    assert typed(client.get(link_in(front, "This winter"))) == {"use_dec": "4000"}


def test_the_amount_billed_goes_along_and_does_not_turn_the_front_page_into_the_check(client):
    front = client.get(
        link_in(client.get(f"/kirby/check/?{LAST_WINTER}&billed=36.66"), "Calculate<")
    )
    assert "matches" not in text_of(front)
    assert "matches" in text_of(client.get(link_in(front, "Check my bill")))


def test_a_leak_this_winter_keeps_this_winters_figures(client, on_day):
    on_day("2027-01-20")
    winter = client.get("/kirby/winter/?use_dec=4000&use_jan=12000")
    assert "If it keeps leaking" in text_of(client.get(link_in(winter, "Was it a leak")))


@pytest.mark.parametrize(("winter", "is_said"), [(2026, True), (2027, False)])
def test_figures_are_never_given_to_another_winter_in_silence(client, winter, is_said):
    page = client.get(f"/kirby/?use_dec=3000&charge=next&typed_for={winter}&reshape=1")
    assert ("That is another winter" in text_of(page)) == is_said


def test_an_example_is_labelled_and_what_is_typed_over_it_is_for_today(client):
    example = client.get(link_in(client.get("/kirby/"), "Try the notice"))
    assert "An example, not your bill" in text_of(example)
    assert "December 2025" in text_of(example)
    assert typed(example) == {"use_dec": "3000", "use_jan": "5000", "use_feb": "5000"}
    assert link_in(example, "Check my bill") == "/kirby/check/"
    assert "An example" not in text_of(client.get(f"/kirby/?{LAST_WINTER}"))


def test_a_shared_address_gives_the_same_bill_a_year_later(client, on_day):
    data = bundled_file("kirby")
    first = data["schedules"][0]
    data["schedules"].append(
        first | {"effective": "2027-06-01", "examples": [], "charges": first["charges"][:1]}
    )
    load(data)
    address = client.get(f"/kirby/?{LAST_WINTER}", headers={"HX-Request": "true"})["HX-Push-Url"]
    on_day("2027-12-24")
    assert "$36.66 a month" in text_of(client.get(address))


@pytest.mark.parametrize(
    ("today", "says", "asks"),
    [
        ("2026-11-14", "opens on November 15", []),
        ("2026-11-15", "Until February 15, each extra 1,000 gallons adds about $20.28", []),
        ("2026-12-01", "5,000 gallons on each winter bill. That is our guess", ["dec"]),
        ("2027-02-15", "Until February 15", ["dec", "jan", "feb"]),
        ("2027-02-16", "has just closed sets your charge from April 2027", []),
    ],
)
def test_this_winter_never_asks_for_a_bill_that_cannot_exist(client, on_day, today, says, asks):
    on_day(today)
    page = client.get("/kirby/winter/")
    assert says in text_of(page)
    assert re.findall(r'type="text" id="use_(\w+)"', page.content.decode()) == asks
    assert ("counts now" in text_of(client.get("/kirby/"))) == (
        "2026-11-15" <= today <= "2027-02-15"
    )


def test_a_utilitys_own_typical_use_is_not_called_a_guess(client):
    load(bundled_file("kirby") | {"typical_use": "4330"})
    page = text_of(client.get("/kirby/winter/"))
    assert "4,330 gallons on each winter bill. That is what a typical home here uses" in page
    assert "$36.66 a month" in page


def test_the_front_page_runs_no_year(client, monkeypatch):
    monkeypatch.setattr("calculator.answer.calculate_year_of_bills", None)
    assert "$36.66" in text_of(client.get(f"/kirby/?{LAST_WINTER}"))


def list_winters(response):
    """Return each choice of winter as its name, and whether it is chosen."""
    links = re.findall(r'data-carry="switch=(\w+)"( aria-current)?', response.content.decode())
    return [(name, bool(chosen)) for name, chosen in links]


@pytest.mark.parametrize(
    ("today", "route", "chosen"),
    [
        ("2026-11-14", "leak/", None),
        ("2026-11-15", "leak/", "now"),
        ("2026-12-01", "leak/", "next"),
        ("2026-12-24", "", "now"),
        ("2027-02-01", "", "next"),
        ("2027-03-31", "leak/", "next"),
        ("2027-04-01", "leak/", None),
    ],
)
def test_both_winters_are_a_visible_choice_until_the_new_charge_starts(
    client, on_day, today, route, chosen
):
    on_day(today)
    expected = [("next", chosen == "next"), ("now", chosen == "now")] if chosen else []
    assert list_winters(client.get(f"/kirby/{route}")) == expected


@pytest.mark.parametrize("route", ["", "leak/"])
def test_each_winter_keeps_its_own_figures_across_the_choice(client, route):
    last = client.get(f"/kirby/{route}?{LAST_WINTER}")
    this = client.get(link_in(last, "This winter <small>Dec 2026 to Feb 2027"))
    assert typed(this) == {}
    this = client.get(f"{link_in(last, 'This winter <small>')}&use_dec=20000")
    last = client.get(link_in(this, "Last winter <small>Dec 2025 to Feb 2026"))
    assert typed(last) == {"use_dec": "3000", "use_jan": "5000", "use_feb": "5000"}
    assert typed(client.get(link_in(last, "This winter <small>"))) == {"use_dec": "20000"}


def test_between_seasons_last_winters_leak_can_still_be_priced(client, on_day):
    on_day("2027-02-10")
    last = client.get(link_in(client.get("/cedarburg/leak/"), "Last winter"))
    assert "January 2026" in text_of(last)
    assert list_winters(last) == [("next", False), ("now", True)]


def test_a_winter_with_no_bill_yet_says_so(client):
    page = text_of(client.get("/cedarburg/leak/?charge=next"))
    assert "The first bill that counts comes in January 2027" in page


def test_figures_go_to_the_rates_page_and_back(client):
    rates = client.get(link_in(client.get(f"/kirby/?{LAST_WINTER}"), "Rates<"))
    in_spanish = client.get(f"/kirby/rates/{link_in(rates, 'Español')}")
    assert "$36.66 a month" in text_of(client.get(link_in(rates, "Calculate<")))
    assert "$36.66 al mes" in text_of(client.get(link_in(in_spanish, "Calcular<")))


def test_the_average_is_still_the_way_in_after_a_visit_to_the_leak_page(client):
    readings = "read_start=0&read_dec=3000&read_jan=8000&read_feb=13000"
    front = client.get(f"/kirby/?{readings}&entry=average&average=7000")
    leak = client.get(link_in(front, "I had a leak<"))
    assert typed(leak)["read_feb"] == "13000"
    assert "$50.30 a month" in text_of(client.get(link_in(leak, "Calculate<")))


def test_no_page_opens_on_an_error_for_what_another_did_not_ask(client):
    moving = client.get(f"/kirby/new/?{LAST_WINTER}&moved_in=12/1/2026")
    for tab in ("Calculate<", "Check my bill<", "This winter<", "I had a leak<"):
        assert "to correct" not in text_of(client.get(link_in(moving, tab)))


def test_the_form_can_take_what_is_typed_to_the_other_language(client):
    page = client.get("/kirby/?use_dec=3000&typed_in=gal&switch=es", follow=True)
    assert typed(page) == {"use_dec": "3000"}
    assert page["Content-Language"] == "es"
    assert b'id="problems"' not in page.content


def test_the_leak_page_comes_back_to_the_winter_that_has_bills(client):
    leak = client.get("/kirby/leak/?charge=next&use_dec=15000&leak=dec")
    check = client.get(link_in(leak, "Check my bill"))
    assert typed(client.get(link_in(check, "I had a leak"))) == {"use_dec": "15000"}


@pytest.mark.parametrize(("query", "year"), [("billed=57.10", "2025"), ("", "2026")])
def test_a_leak_behind_a_bill_in_hand_was_last_winter(client, query, year):
    check = client.get(f"/kirby/check/?{query}")
    assert f"December {year}" in text_of(client.get(link_in(check, "I had a leak")))


def test_the_reason_is_kept_for_the_other_winter(client):
    page = client.get("/kirby/leak/?reason=pool")
    assert 'value="pool" checked' in client.get(link_in(page, "Last winter")).text


def test_each_winter_keeps_its_own_reason(client):
    this = client.get("/kirby/leak/?charge=next&use_dec=20000&leak=dec&reason=pool")
    last = client.get(f"{link_in(this, 'Last winter')}&{LAST_WINTER}&reason=leak")
    assert 'value="leak" checked' in last.text
    assert 'value="pool" checked' in client.get(link_in(last, "This winter <small>")).text


def test_a_season_that_is_over_does_not_date_the_bill_in_hand(client):
    load(TOWNS["seasonal"])
    last_url = link_in(client.get("/sample/leak/"), "Last winter")
    leak = client.get(f"{last_url}&use_dec=20000&use_jan=5000&use_feb=5000&leak=dec")
    assert "December 2025" in text_of(leak)

    # December is billed on its use: 15 + 15 x 5. In November the average of 10,000 gave $65.
    check = client.get(f"{link_in(leak, 'Check my bill')}&billed=90&use=15000")
    assert "Yes, $90.00 matches" in headline_of(check)
    back = client.get(link_in(check, "I had a leak"))
    assert typed(back)["use_dec"] == "20000"


@pytest.mark.parametrize(
    ("today", "day"),
    [("2026-11-30", "2026-11-30"), ("2027-03-31", "2026-11-30"), ("2027-04-01", "2027-04-01")],
)
def test_the_last_charge_is_todays_except_between_seasons(estimate, today, day):
    load(TOWNS["seasonal"])
    assert estimate("sample", f"{LAST_WINTER}&charge=last&as_of={today}")["date"] == day


def visit_both_of_cedarburgs_winters(client):
    this = client.get("/cedarburg/leak/?charge=next&use_jan=4000&use_feb=19000")
    bills = "use_jan=5000&use_feb=20000&use_mar=5000&use_apr=5000&use_may=5000"
    return client.get(f"{link_in(this, 'Last winter')}&{bills}")


@pytest.mark.parametrize("by_way_of", ["This winter <small>", "This winter<", "Calculate<", None])
def test_no_way_from_last_winter_changes_the_date_of_the_bill_in_hand(client, on_day, by_way_of):
    on_day("2027-02-15")
    page = visit_both_of_cedarburgs_winters(client)
    if by_way_of:
        page = client.get(link_in(page, by_way_of))
    # February is billed on its use: 15 + 19 x 7.55.
    check = client.get(f"{link_in(page, 'Check my bill')}&billed=158.45&use=19000")
    assert "Yes, $158.45 matches" in headline_of(check)


@pytest.mark.parametrize("by_way_of", ["Check my bill", "Calculate<", "Just moved in"])
def test_two_winters_can_wait_while_a_third_page_is_visited(client, on_day, by_way_of):
    on_day("2027-02-15")
    elsewhere = client.get(link_in(visit_both_of_cedarburgs_winters(client), by_way_of))
    last = client.get(link_in(elsewhere, "I had a leak"))
    assert typed(last)["use_feb"] == "20000"
    assert typed(client.get(link_in(last, "This winter <small>")))["use_feb"] == "19000"


def test_a_bills_date_comes_back_with_its_amount(client):
    check = client.get("/kirby/check/?billed=50.30&date=3/15/2026")
    back = client.get(link_in(client.get(link_in(check, "This winter<")), "Check my bill"))
    assert typed(back) == {"billed": "50.30", "date": "3/15/2026"}


def test_one_winters_reason_is_not_given_to_anothers_bills(client):
    this = client.get("/kirby/leak/?charge=next&use_dec=20000&leak=dec&reason=pool")
    assert 'value="pool" checked' not in client.get(link_in(this, "Last winter")).text


@pytest.mark.parametrize(
    ("last_winter", "december", "choice"),
    [
        ("use_dec=3&use_jan=5&use_feb=5&unit=kgal", "6000", "In gallons"),
        (LAST_WINTER, "6", "In thousands of gallons"),
    ],
)
def test_correcting_one_winters_unit_leaves_the_other_winter_its_meaning(
    client, last_winter, december, choice
):
    front = client.get(f"/kirby/?{last_winter}")
    asked = client.get(f"{link_in(front, 'This winter<')}&use_dec={december}")
    winter = client.get(link_in(asked, choice))
    assert "$45.19 a month" in text_of(winter)  # 19.64 + 5 x 5.11
    assert "$36.66" in headline_of(client.get(link_in(winter, "Calculate<")))


def test_a_winter_whose_unit_was_never_settled_takes_the_one_that_is_chosen(client):
    front = client.get("/kirby/?use_dec=3&use_jan=5&use_feb=5")
    winter = client.get(f"{link_in(front, 'This winter<')}&use_dec=6&unit=kgal&typed_in=gal")
    assert "$36.66" in headline_of(client.get(link_in(winter, "Calculate<")))


@pytest.mark.parametrize(("use", "has_suffix"), [("4", True), ("4000 gal", False)])
def test_a_box_shows_no_second_unit_after_one_that_was_typed(client, use, has_suffix):
    page = client.get(f"/kirby/?account=new&unit=kgal&use={use}")
    assert ("× 1,000 gal</i>" in page.text) == has_suffix
    assert 'aria-label="Water use on this bill, in thousands of gallons"' in page.text


def test_a_winters_bills_keep_their_unit_together(client):
    front = client.get("/kirby/?use_dec=3000&use_jan=150&use_feb=5000")
    asked = client.get(f"{link_in(front, 'This winter<')}&use_dec=4")
    winter = client.get(link_in(asked, "In thousands of gallons"))
    # The average is 2,720 gallons: 19.64 + 1.72 x 5.11.
    assert "$28.43" in headline_of(client.get(link_in(winter, "Calculate<")))


def test_a_winter_that_is_mostly_in_the_new_unit_is_still_asked_about(client):
    front = client.get("/kirby/?use_dec=3&use_jan=5&use_feb=5000")
    winter = client.get(f"{link_in(front, 'This winter<')}&use_dec=6&unit=kgal&typed_in=gal")
    front = client.get(link_in(winter, "Calculate<"))
    assert typed(front)["use_dec"] == "3"
    assert "Check the unit" in text_of(front)


def test_a_bill_whose_unit_is_in_question_does_not_keep_the_old_one(client):
    front = client.get("/kirby/?use_dec=3000&use_jan=5000&use_feb=50")
    winter = client.get(f"{link_in(front, 'This winter<')}&use_dec=40&unit=hgal&typed_in=gal")
    assert "$36.66" in headline_of(client.get(link_in(winter, "Calculate<")))


def test_bills_that_are_likely_in_both_units_follow_the_one_that_is_not(client):
    front = client.get("/kirby/?use_dec=300&use_jan=350&use_feb=5000&unit=gal")
    address = link_in(front, "This winter<").replace("unit=gal", "unit=hgal")
    winter = client.get(f"{address}&use_dec=40&typed_in=gal")
    # The average is 1,880 gallons: 19.64 + 0.88 x 5.11.
    assert "$24.14" in headline_of(client.get(link_in(winter, "Calculate<")))
