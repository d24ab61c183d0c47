"""What the pages say around a bill, each with an amount that is calculated separately."""

import re

import pytest

from tests.support import (
    CEDAR_HILL,
    GARLAND,
    KIRBY,
    bundled_file,
    codes,
    kirby_a_dollar_more,
    load,
    rate_file,
    text_of,
)

LEAKY = "use_nov=8000&use_dec=4000&use_jan=20000&use_feb=4000" + "".join(
    f"&days_{month}=30" for month in ("nov", "dec", "jan", "feb")
)
CEDARBURG = "use_jan={}&use_feb={}&use_mar={}&use_apr={}&use_may={}".format
MARCH = CEDARBURG(3000, 5000, 9000, 4000, 4000) + "&date=2021-03-05"
EVEN = "use_dec=6000&use_jan=6000&use_feb=6000&use_mar=6000&date=2022-11-15"
LETTER = "Ask for a review"


FLAT = CEDARBURG(4000, 4000, 4000, 4000, 4000) + "&use=9000"
OWN = "use_dec=3000&use_jan=5000&use_feb=5000"
HIGH_MARCH = CEDARBURG(2000, 2000, 12000, 2000, 2000)

pytestmark = pytest.mark.usefixtures("christmas_eve")


@pytest.mark.parametrize(
    ("path", "says", "never"),
    [
        ("/fountain/?use_dec=43&use_jan=30&use_feb=50", "4,300 gallons $35.02", "a month"),
        ("/fountain/?use_dec=4&use_jan=3&use_feb=5&billed=34.33", "your bill $34.33", "higher"),
        (f"/kirby/?{OWN}&last_average=4.33", "How is last year’s average written?", "+$17.02"),
        (f"/kirby/?{OWN}&billed=39.10", "$2.44 (6.7%) higher", "None of the usual"),
        (f"/kirby/?{OWN}&billed=39.10", "$5.11 per 1,000 gallons", "over the year"),
        (f"/kirby/?{OWN}&billed=39.10&last_average=4330", "rates here +$2.44", "$0.00"),
        (f"/kirby/?{KIRBY}&billed=37.65", "$0.99 higher", LETTER),
        (f"/kirby/?{KIRBY}&billed=37.66", LETTER, "matches"),
        (f"/kirby/?{KIRBY}&billed=30", "$6.66 lower", LETTER),
        (f"/kirby/check/?{KIRBY}&last_billed=19.64", "cannot be split", "More water"),
        (f"/kirby/check/?{KIRBY}&billed=36.66&last_billed=34.97", "More water", "New rates"),
        (f"/cedarburg/?{FLAT}&billed=82.95", "In January 2027 Matches your bill", LETTER),
        (f"/cedarburg/?{FLAT}", "a bill due in December 2026", "below the minimum"),
        ("/cedarburg/", "Call 262-375-7610", "billing office"),
        ("/cedar-hill/?account=new", "If it began later, it starts in April 2028", "Depends"),
        ("/cedar-hill/new/?moved_in=12/10/2026", "starts in April 2028", "April 2027"),
        ("/cedar-hill/new/?moved_in=8/10/2026", "starts in April 2027", "2028"),
        ("/cedar-hill/new/?moved_in=8/10/2020", "average since April 2021", "$63.10"),
        ("/kirby/new/?moved_in=12/10/2026", "billed for the water you use", "to correct"),
        ("/cedarburg/new/?account=new", "January to May 2027 Depends on use", "February 2027"),
        ("/kirby/winter/?moved_in=12/10/2026", "does not set your charge", "to correct"),
        ("/garland/?account=new", "Water use on this bill", "(optional)"),
        (f"/cedar-hill/leak/?{LEAKY}", "it adds about $84.00", "adds nothing"),
        (f"/cedarburg/leak/?{HIGH_MARCH}", "$75.50", "adds nothing"),
        (
            "/kirby/leak/?use_dec=4000&use_jan=12000&projection=1",
            "leaking at this rate, it will add about $326.88",
            "sent",
        ),
        (
            "/cedar-hill/leak/?use_nov=6000&use_dec=25000&days_nov=30&days_dec=30&charge=next",
            "With the leak $49.10",
            "already sent",
        ),
        (f"/kirby/leak/?{OWN}", "No bill stands out", "adds"),
        ("/kirby/leak/?customer=commercial", "does not apply", "Which bills"),
        ("/kirby/?customer=commercial", "Is my bill right?", "I had a leak"),
        ("/kirby/check/?use_dec=4000&use_jan=15000&use_feb=14000&billed=70.74", "a leak?", LETTER),
        (f"/cedarburg/?{MARCH}&billed=82.95", "$82.95 matches the rules", LETTER),
        (f"/cedarburg/?{MARCH}&billed=90", "$7.05 (8.5%) higher", "lower"),
        (f"/garland/?{EVEN}&billed=23.63", "Enter that bill’s water use", LETTER),
        (f"/garland/review/?{EVEN}&billed=40", "give at most $37.40", "give $37.40"),
        (f"/garland/?{EVEN}&use=3000&last_average=4000", "$28.40 More water", "$23.63 More"),
        (f"/garland/?{EVEN}&use=3000&last_average=4000", "Now, at most $37.40", "Less water"),
        ("/kirby/?account=new&use=5000", "With no winter average yet", "your 12 bills"),
        (f"/garland/?{GARLAND}&date=2021-06-15&billed=9", "at most $442.80", "come to $442.80"),
        (f"/garland/?{GARLAND}&date=2021-06-15", "April to September 2021", "March 2022"),
        (f"/cedar-hill/?{CEDAR_HILL}", "287.70 × 30 8,631", "287.69"),
        (f"/cedar-hill/?{CEDAR_HILL}", "F Sewer rate multiplier", "The lesser of"),
        (f"/fountain/?{OWN}", "4,333.3 ÷ 1,000 × $6.86", "4,333 "),
        ("/fountain/rates/", "2,000 $20.61", "$13.75"),
        ("/garland/rates/", "Until then, you are billed for at most 9,000", "more than 9,000"),
        ("/garland/", "Try an example", "notice's example"),
        ("/kirby/?date=2024-01-20", "December 2022", "December 2023"),
        ("/kirby/?date=2024-03-31", "February 2023", "February 2024"),
        ("/kirby/?date=2024-04-01", "December 2023", "December 2022"),
        ("/kirby/?charge=next", "December 2026", "February 2027"),
        ("/kirby/?use_dec=$36.66", "water, not dollars", "in digits"),
        (f"/kirby/?{KIRBY}&billed=46.66", "$120.00 over the year", "out of date"),
        (f"/kirby/?{KIRBY}&billed=73.32", "two billing periods", LETTER),
        ("/fountain/reminder.ics", "(approximate date)", "%("),
        ("/kirby/reminder.ics", "averaging ends", "approximate"),
    ],
)
def test_the_page(client, bundled, path, says, never):
    text = text_of(client.get(path))
    assert says in text
    assert never not in text


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("billed=80.96", "not_divided"),  # 19.64 + 12 x 5.11
        ("billed=50.30&last_average=7000", "last_winter"),  # 19.64 + 6 x 5.11
        ("billed=235.79", "multiplier"),  # 19.64 + 42.3 x 5.11
        ("billed=180.03", "multiplier"),  # 4,330 x 7.48 = 32,388.4
        ("billed=17.02", "part_of_bill"),
        ("billed=73.32", "two_periods"),
        ("billed=34.97", "rounded_volume"),
        ("billed=40.08", "rounded_volume"),
    ],
)
def test_a_real_mistake_is_named(estimate, more, cause):
    assert codes(estimate("kirby", f"{KIRBY}&{more}")["check"]["causes"]) == [cause]


def test_a_projection_is_at_the_rates_of_its_first_bill(estimate):
    data = bundled_file("kirby")
    data["schedules"] += [kirby_a_dollar_more()["schedules"][0] | {"effective": "2027-04-01"}]
    load(data)
    bill = estimate("kirby", "use_dec=5000&projection=1&date=2027-01-10")
    assert (bill["date"], bill["total"], bill["bills"][0]["year"]) == ("2027-04-10", "41.08", 2026)


def test_a_leaks_cost_says_when_part_of_the_year_has_no_rates(client, bundled):
    data = bundled_file("kirby")
    data["schedules"][0]["effective"] = "2023-10-01"
    load(data)
    # 6 x (48.61 - 34.97)
    page = text_of(
        client.get("/kirby/leak/?use_dec=4000&use_jan=12000&use_feb=4000&date=2023-10-15")
    )
    assert "$81.84 to your sewer bills, October 2023 to March 2024" in page


def test_an_average_that_lapsed_is_not_said_to_be_above_the_use(client, db):
    home = {"basis": "lesser", "average": {"months": ["jan"], "too_low": 900}}
    load(rate_file(home | {"new_account": {"basis": "assumed_average", "volume": 5000}}))
    assert "less than your" not in text_of(client.get("/sample/?use_jan=500&use=3000"))


def test_rates_are_never_said_to_be_older_than_they_are(estimate):
    data = bundled_file("cedar-hill")
    data["schedules"].append(data["schedules"][0] | {"effective": "2027-04-01"})
    load(data)
    assert "stale_rates" not in codes(
        estimate("cedar-hill", "average=5000&date=2028-04-01")["notes"]
    )
    assert (
        "April 1, 2027"
        in estimate("cedar-hill", "average=5000&date=2028-04-02")["notes"][-2]["text"]
    )


@pytest.mark.parametrize(("days", "is_noted"), [(14, True), (15, False), (45, False), (46, True)])
def test_unlikely_days(estimate, days, is_noted):
    notes = estimate("cedar-hill", LEAKY.replace("days_nov=30", f"days_nov={days}"))["notes"]
    assert ("unlikely_days" in codes(notes)) == is_noted


def test_a_history_is_billed_on_a_date_when_its_winter_applies(send):
    months = ["Dec 2024", "Jan 2025", "Feb 2025", "Dec 2025", "Jan 2026", "Feb 2026"]
    table = "Month,Use\n" + "\n".join(f"{month},{n + 3}000" for n, month in enumerate(months))
    answer = send("kirby", table, date="2026-03-15")
    assert (answer["inputs"]["use_dec"], answer["inputs"]["date"]) == ("6000", "2026-04-15")
    assert (answer["in_force"]["use_dec"], answer["in_force"]["date"]) == ("3000", "2026-03-15")


def test_read_dates_are_not_taken_for_due_dates_in_silence(send):
    rows = "\n".join(f"{month}/20/2021,5000" for month in range(1, 6))
    assert "due_dates" in codes(send("cedarburg", f"Read date,Gallons\n{rows}")["notes"])
    assert "due_dates" not in codes(send("cedarburg", f"Due date,Gallons\n{rows}")["notes"])


@pytest.mark.parametrize(
    ("query", "kept"),
    [
        ("last_average=4000&typed_in=gal&unit=ccf", ("last_average", "4000 gal")),
        ("use_dec=4&typed_in=gal&unit=ccf", ("use_dec", "4")),
        ("entry=average&projection=1", ("projection", "1")),
    ],
)
def test_nothing_typed_is_lost_or_reinterpreted(client, bundled, query, kept):
    page = client.get(f"/kirby/?{query}&reshape=1").content.decode()
    assert kept in re.findall(r'name="(\w+)" value="([^"]*)"', page)


@pytest.mark.parametrize("billing", ["monthly", "quarterly", "annual"])
def test_the_coming_charge_starts_in_its_own_month_whatever_today_is(client, db, billing):
    load(bundled_file("kirby") | {"billing": billing, "charge_starts": "04-28"})
    assert "the charge from April 2027" in text_of(client.get("/kirby/?charge=next"))
