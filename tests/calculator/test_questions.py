from datetime import date

import pytest

from calculator.cases.timing import find_winter_timing
from rates.importing import BUNDLED
from rates.ratefile.text import read_rate_file
from tests.support import (
    CEDARBURG,
    DATA,
    GARLAND,
    KIRBY,
    MODEST,
    bundled_file,
    codes,
    load,
    text_of,
)


@pytest.mark.parametrize(
    ("slug", "query", "billed", "causes"),
    [
        ("cedar-hill", MODEST, "63.10", ["new_account"]),
        ("cedar-hill", MODEST, "49.10", ["no_drop"]),
        # 10.60 + 11 x 8.75
        ("cedar-hill", "entry=average&average=12000", "106.85", ["no_cap"]),
        # 10.60 + 7 x 8.75, and 10.60 + 14 x 8.75
        ("cedar-hill", MODEST + "&use=8000", "71.85", ["actual_use"]),
        ("cedar-hill", MODEST + "&use=15000", "133.10", ["actual_use"]),
        ("garland", GARLAND + "&use=12000&date=2021-10-01", "36.40", ["other_schedule"]),
        # 9.55 + 9.6 x 4.89
        ("garland", GARLAND + "&use=12000&date=2021-10-01", "56.49", ["other_class"]),
        ("kirby", KIRBY + "&use=6000", "45.19", ["new_account", "other_class", "actual_use"]),
    ],
)
def test_each_cause_that_reproduces_the_amount_is_named(estimate, slug, query, billed, causes):
    assert codes(estimate(slug, f"{query}&billed={billed}")["check"]["causes"]) == causes


@pytest.mark.parametrize(
    ("billed", "verdict", "difference"),
    [("36.67", "matches", "0.01"), ("$40.00", "higher", "3.34"), ("36.64", "lower", "-0.02")],
)
def test_the_verdict_is_within_a_cent(estimate, billed, verdict, difference):
    check = estimate("kirby", f"{KIRBY}&billed={billed}")["check"]
    assert (check["verdict"], check["difference"], check["causes"]) == (verdict, difference, [])


def test_with_no_cause_the_implied_volume_is_given_where_there_is_one(estimate):
    assert estimate("kirby", KIRBY + "&billed=55.41")["check"]["implied_volume"] == "8000"
    assert estimate("kirby", KIRBY + "&billed=5")["check"]["implied_volume"] is None


def test_the_year_follows_a_change_of_rates(estimate):
    year = estimate("garland", GARLAND + "&use=100&date=2021-06-15&include=year")["year"]
    assert year["bills"][0] == {"date": "2021-04-15", "kind": "maximum", "total": "36.40"}
    assert [bill["total"] for bill in year["bills"]] == ["36.40"] * 6 + ["37.40"] * 6
    assert year["known_total"] == "442.80"


def test_months_billed_on_unknown_use_say_so(estimate):
    year = estimate("cedarburg", CEDARBURG + "&date=2020-07-15&include=year")["year"]
    assert [bill["kind"] for bill in year["bills"]] == ["maximum"] * 7 + ["depends_on_use"] * 5
    assert estimate("kirby", "customer=commercial&use=5000&include=year")["year"] is None


def test_a_quarterly_year_has_four_bills(estimate):
    load((DATA / "utilities" / "bristol.json").read_bytes())
    assert estimate("bristol", "use_mar=400&include=year")["year"]["known_total"] == "148.84"


def test_a_jump_is_split_between_use_and_rates(estimate):
    # Then 15 + 6 x 5.40; with 8,000 gallons 15 + 8 x 5.40; now 15 + 8 x 7.55.
    assert estimate("cedarburg", CEDARBURG + "&date=2020-07-15&last_average=6000")["jump"] == {
        "last_total": "47.40",
        "from_use": "10.80",
        "from_rates": "17.20",
        "change": "28.00",
        "old_rates_known": True,
        "kind": "maximum",
        "total": "75.40",
    }
    assert estimate("kirby", KIRBY + "&last_average=4000")["jump"]["old_rates_known"] is False


@pytest.mark.parametrize(
    ("day", "count"), [("2021-09-01", 1), ("2021-11-01", 1), ("2023-01-01", 0)]
)
def test_old_stands_beside_new_near_a_change(estimate, day, count):
    changes = estimate("garland", f"{GARLAND}&date={day}&include=rate_changes")["rate_changes"]
    assert (
        changes == [{"effective": "2021-10-01", "old_total": "36.40", "new_total": "37.40"}] * count
    )


@pytest.mark.parametrize(
    ("slug", "average", "amount", "swallowed_by"),
    [
        ("fountain", 5000, "41.16", None),  # 12 x 0.5 x 6.86
        ("fountain", 1500, "0.00", "floor"),
        ("cedar-hill", 20000, "0.00", "cap"),
        ("kirby", 900, "0.00", "base_rate"),
    ],
)
def test_using_a_tenth_less(estimate, slug, average, amount, swallowed_by):
    saving = estimate(slug, f"entry=average&average={average}&include=savings")["savings"][0]
    assert saving == {"percent_less": "10", "amount": amount, "swallowed_by": swallowed_by}


def test_a_possible_leak_has_its_cost_even_when_it_is_dropped(client, estimate):
    leaky = "use_dec=4000&use_jan=4000&use_feb=10000"
    keys = ("month", "usual", "dropped", "cost")
    # 2,000 more on the average: 12 x 2 x 6.86
    leak = estimate("fountain", leaky + "&include=leak")["leak"]
    assert [leak[key] for key in keys] == ["feb", "4000", False, "164.64"]
    # With 5,000 in December the 6,000 is dropped instead: 4,200 billed for 4,500, $2.63 a month.
    leak = estimate("cedar-hill", MODEST + "&include=leak")["leak"]
    assert [leak[key] for key in keys] == ["dec", "5000", True, "31.56"]
    assert estimate("kirby", KIRBY + "&include=leak")["leak"] is None
    load(bundled_file("fountain") | {"appeal_advice": "Send the plumber's receipt."})
    assert "Send the plumber's receipt." in text_of(client.get(f"/fountain/leak/?{leaky}"))


@pytest.mark.parametrize(
    ("today", "state", "closes", "starts"),
    [
        ("2026-11-14", "upcoming", "2027-02-15", "2027-04-01"),
        ("2026-11-15", "open", "2027-02-15", "2027-04-01"),
        ("2027-02-15", "open", "2027-02-15", "2027-04-01"),
        ("2027-02-16", "closed", "2027-02-15", "2027-04-01"),
        ("2027-04-01", "upcoming", "2028-02-15", "2028-04-01"),
    ],
)
def test_where_today_stands_in_kirbys_year(today, state, closes, starts):
    kirby = read_rate_file((BUNDLED / "kirby.json").read_bytes())
    found = find_winter_timing(kirby, kirby.schedules[0].classes[0], date.fromisoformat(today))
    assert (found.state, str(found.winter.closes), str(found.winter.first_day)) == (
        state,
        closes,
        starts,
    )


def test_a_projection_is_a_marked_choice_and_never_stands_in_for_the_message(estimate):
    partway = "use_dec=3000&use_jan=5000"
    assert list(estimate("fountain", partway, 422)["errors"]) == ["use_feb"]
    projected = estimate("fountain", partway + "&projection=1")
    assert (projected["total"], projected["projected"]) == ("34.33", True)
    assert "projection" in codes(projected["notes"])
    assert len(estimate("fountain", "projection=1", 422)["errors"]) == 3
