"""A bill with a typed date stays whole, and apart from the winters that have none."""

import pytest

from tests.calculator.test_navigation import typed
from tests.support import headline_of, link_in, load, text_of
from tests.towns import SUMMER, make_town

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")


def each_bill(volume):
    return f"use_dec={volume}&use_jan={volume}&use_feb={volume}"


def test_an_amount_is_never_checked_against_another_winter_than_its_dates(client):
    # 19.64 + 5 x 5.11
    check = client.get(f"/kirby/check/?billed=45.19&date=3/15/2026&{each_bill(6000)}")
    assert "Yes, $45.19 matches" in headline_of(check)
    front = client.get(link_in(check, "Calculate<"))
    last = client.get(f"{link_in(front, 'Last winter')}&{each_bill(3500)}")
    check = client.get(link_in(last, "Check my bill"))
    assert "Yes, $45.19 matches" in headline_of(check)
    assert typed(check)["use_dec"] == "6000"

    last = typed(client.get(link_in(check, "Last winter")))
    assert last["use_dec"] == "3500"
    assert "billed" not in last


@pytest.mark.parametrize("day", ["5/15/2026", "1/15/2027"])
@pytest.mark.parametrize("on_leak_page", ["", "&use_jan=5000&typed_in=gal"])
def test_a_dated_bill_comes_back_whole_from_a_leak_in_another_winter(client, day, on_leak_page):
    check = client.get(f"/cedarburg/check/?billed=82.95&use=9000&date={day}")
    leak = client.get(link_in(check, "I had a leak") + on_leak_page)
    fields = typed(client.get(link_in(leak, "Is my bill right")))
    assert (fields["billed"], fields["use"], fields["date"]) == ("82.95", "9000", day)


def test_a_later_amount_is_the_one_that_is_checked(client):
    check = client.get(f"/kirby/check/?billed=45.19&date=3/15/2026&{each_bill(6000)}")
    front = client.get(link_in(check, "Calculate<"))
    last = client.get(f"{link_in(front, 'Last winter')}&billed=50.30")
    assert typed(client.get(link_in(last, "Check my bill")))["billed"] == "50.30"


def test_a_dated_bill_comes_back_whole_from_this_winter(client):
    check = client.get(f"/kirby/check/?billed=45.19&date=3/15/2026&{each_bill(6000)}")
    winter = client.get(f"{link_in(check, 'This winter<')}&use_dec=2000")
    assert "Yes, $45.19 matches" in headline_of(client.get(link_in(winter, "Check my bill")))


def test_a_winter_that_was_given_by_a_date_comes_back_with_its_tab(client, on_day):
    on_day("2027-03-20")
    this = client.get(f"/kirby/?charge=next&date=4/15/2027&{each_bill(3000)}")
    last = client.get(f"{link_in(this, 'Last winter')}&{each_bill(6000)}")
    this = client.get(link_in(last, "This winter <small>"))
    assert typed(this)["use_dec"] == "3000"
    assert typed(client.get(link_in(this, "Last winter")))["use_dec"] == "6000"


@pytest.mark.parametrize("route", ["leak/", "new/"])
def test_a_page_that_is_about_no_one_bill_asks_for_no_date_unless_it_has_one(client, route):
    assert 'id="date"' not in client.get(f"/kirby/{route}").text
    assert typed(client.get(f"/kirby/{route}?date=7/15/2026"))["date"] == "7/15/2026"


def test_a_bill_between_seasons_leads_to_a_leak_in_the_open_winter(client, on_day):
    on_day("2027-03-20")
    check = client.get("/cedarburg/check/?billed=82.95&use=9000&date=3/15/2027")
    bills = "use_jan=5000&use_feb=25000&use_mar=5000"
    leak = client.get(f"{link_in(check, 'I had a leak')}&{bills}&typed_in=gal")
    assert "Your April and May bills are still to come" in text_of(leak)
    assert "Yes, $82.95 matches" in headline_of(client.get(link_in(leak, "Check my bill")))


def test_a_last_winter_from_before_the_earliest_rates_says_so(client):
    load(make_town({"basis": "lesser", "season": SUMMER}, schedule={"effective": "2026-12-01"}))
    page = client.get(f"/sample/leak/?charge=last&{each_bill(5000)}")
    assert "The earliest rates here start on December 1, 2026" in text_of(page)


def test_last_years_average_waits_with_its_dated_bill(client):
    query = f"billed=45.19&date=8/15/2025&{each_bill(6000)}&last_average=4330"
    front = client.get(link_in(client.get(f"/kirby/check/?{query}"), "Calculate<"))
    last = client.get(f"{link_in(front, 'Last winter')}&{each_bill(2000)}")
    check = client.get(link_in(last, "Check my bill"))
    assert typed(check)["last_average"] == "4330"
    assert "last_average" not in typed(client.get(link_in(check, "Last winter")))


@pytest.mark.parametrize(("day", "is_new_today"), [("3/31/2026", False), ("4/1/2026", True)])
def test_an_account_that_was_new_for_an_earlier_years_bill_is_not_new_today(
    client, day, is_new_today
):
    check = client.get(f"/kirby/check/?billed=36.66&account=new&date={day}")
    winter = client.get(link_in(check, "This winter<"))
    assert ("counts in full only if your service began" in text_of(winter)) == is_new_today
    assert "Your account is new" in text_of(client.get(link_in(winter, "Check my bill")))


@pytest.mark.parametrize(
    "address",
    [
        f"/kirby/check/?billed=45.19&{each_bill(6000)}",
        "/kirby/check/?billed=45.19",
        "/fountain/new/?moved_in=6/1/2025",
    ],
)
@pytest.mark.parametrize("day", ["8/15/2025", ""])
def test_an_answer_says_which_dated_bill_it_is_for(client, address, day):
    page = client.get(f"{address}&date={day}").text
    answer = page.split('id="bill"')[1].split("</section>")[0]
    assert ("This is for a bill of August 2025" in answer) == bool(day)


def test_starting_from_one_bill_stays_with_the_winter_that_was_chosen(client):
    check = client.get("/fountain/check/?billed=41.19&date=6/10/2025")
    front = client.get(link_in(check, "Calculate<"))
    last = client.get(link_in(front, "Last winter"))
    assert typed(client.get(link_in(last, "One bill’s amount"))) == {}
