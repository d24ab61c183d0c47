"""What the site supplies is never stated as a fact, on a page, in a letter or in the API."""

import pytest

from tests.support import ROOT, codes, headline_of, letter_of, link_in, load, text_of
from tests.towns import ASSUMED, make_town

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

CEDAR_HILL = "charge=next&use_nov={}&days_nov=30&use_dec={}&days_dec=30".format
KIRBY_LEAK = "charge=next&use_dec=20000&leak=dec"
REPLACING = make_town({"new_account": ASSUMED}, leak_adjustment="replace")


def get_estimated(answer):
    return {each["parameter"]: each["value"] for each in answer["estimated"]}


def test_a_leak_on_a_bill_that_is_dropped_costs_nothing_and_gets_no_letter(client, estimate):
    query = CEDAR_HILL(25000, 5000) + "&leak=nov"
    leak = estimate("cedar-hill", f"{query}&projection=1")["leak"]
    assert (leak["cost"], leak["if_mended"]["cost"]) == ("0.00", "0.00")

    page = client.get(f"/cedar-hill/leak/?{query}")
    assert "It adds nothing" in headline_of(page)
    assert "keeps leaking" not in text_of(page)
    assert "Ask for an adjustment" not in text_of(page)
    assert client.get(f"/cedar-hill/leak/request/?{query}").status_code == 302


def test_one_high_bill_is_priced_with_both_of_its_conditions(client, estimate):
    # The average is 10,000 instead of 5,000, or 20,000 if it goes on: 12 x 5 and 12 x 15 x 5.11.
    answer = estimate("kirby", f"{KIRBY_LEAK}&projection=1")
    assert (answer["leak"]["if_mended"]["cost"], answer["leak"]["cost"]) == ("306.60", "919.80")
    assert get_estimated(answer)["usual"] == "5000"

    page = client.get(f"/kirby/leak/?{KIRBY_LEAK}")
    headline = headline_of(page)
    assert "If it is fixed, the leak will add about $306.60" in headline
    assert (
        "usually use about 5,000 gallons, and the same on your January and February bills"
        in headline
    )
    assert "our guess" in headline

    letter = letter_of(client.get(link_in(page, "Ask for an adjustment")))
    assert "If the leak is fixed, it will add about $306.60" in letter
    assert "They assume that I usually use about 5,000 gallons" in letter
    assert "not from my own bills" in letter
    assert "919.80" not in letter


def test_usual_use_replaces_the_guess_and_holds_on_the_next_page(client, estimate):
    query = f"{KIRBY_LEAK}&usual=8000"
    answer = estimate("kirby", f"{query}&projection=1")
    leak = answer["leak"]
    # The average is 12,000 instead of 8,000: 12 x 4 x 5.11.
    assert (leak["usual_from"], leak["if_mended"]["cost"]) == ("typed", "245.28")
    assert get_estimated(answer) == {"use_jan": "8000", "use_feb": "8000"}

    page = client.get(f"/kirby/leak/?{query}")
    assert "our guess" not in headline_of(page)
    letter = letter_of(client.get(link_in(page, "Ask for an adjustment")))
    assert "I usually use about 8,000 gallons on a bill." in letter
    assert "about 8,000 gallons on each of my January and February bills" in letter
    for tab in ("This winter<", "Calculate<"):
        assert "$75.85" in text_of(client.get(link_in(page, tab)))


def test_a_leak_that_was_named_holds_on_the_next_page(client, estimate):
    page = client.get(f"/kirby/leak/?{KIRBY_LEAK}")
    # 19.64 + 9 x 5.11, where repeating December would give $116.73.
    assert "$65.63" in text_of(client.get(link_in(page, "This winter<")))
    front_page = link_in(page, "Calculate<")
    assert "$65.63" in headline_of(client.get(front_page))
    assert estimate("kirby", f"{front_page.partition('?')[2]}&projection=1")["total"] == "65.63"
    assert estimate("kirby", f"{KIRBY_LEAK}&projection=1")["total"] == "116.73"


def test_a_leak_that_goes_on_repeats_the_latest_bill(client, estimate):
    # It bills 6,300 gallons instead of 2,700: 12 x 3.6 x 8.75.
    query = CEDAR_HILL(3000, 9000) + "&leak=dec"
    assert estimate("cedar-hill", f"{query}&projection=1")["leak"]["cost"] == "378.00"
    page = client.get(f"/cedar-hill/leak/?{query}")
    assert "If it is fixed, it will add nothing" in headline_of(page)
    assert "at this rate, it will add about $378.00" in text_of(page)


@pytest.mark.parametrize(
    ("bills", "instead", "cost"),
    [
        ((9000, 10000, 11000), (3000, 3300, 3600), "402.00"),
        ((4400, 4800, 4900), (2000, 2100, 2200), "156.00"),
    ],
)
def test_bills_that_are_replaced_are_compared_with_what_replaces_them(
    client, estimate, bills, instead, cost
):
    load(REPLACING)
    query = "leak=dec,jan,feb&use_dec={}&use_jan={}&use_feb={}".format(*bills)
    query += "&instead_dec={}&instead_jan={}&instead_feb={}".format(*instead)
    answer = estimate("sample", query)
    assert (answer["leak"]["cost"], answer["leak"]["usual_from"]) == (cost, "instead")
    assert answer["estimated"] == []

    letter = letter_of(client.get(f"/sample/leak/request/?{query}"))
    assert f"${cost}" in letter
    assert "estimates" not in letter


def test_an_adjustment_that_would_raise_the_bill_is_not_offered(client, estimate):
    load((ROOT / "examples" / "rates.json").read_bytes())
    query = "use_dec=6535&use_jan=8247&use_feb=17343&leak=jan&usual=5000"
    answer = estimate("example-town", query)
    assert answer["leak"]["adjusted_total"] == answer["total"]

    page = text_of(client.get(f"/example-town/leak/?{query}"))
    assert "An adjustment would not help" in page
    assert "If it is adjusted" not in page
    assert client.get(f"/example-town/leak/request/?{query}").status_code == 302
    with_no_usual_use = query.removesuffix("&usual=5000")
    page = text_of(client.get(f"/example-town/leak/?{with_no_usual_use}"))
    assert "An adjustment would not help" in page


@pytest.mark.parametrize(
    ("more", "says"),
    [
        ("use_dec=31000", "far above a typical home’s. Enter your usual use"),
        ("use_dec=15000", "far above a typical home’s"),
        ("use_dec=14999", "No bill stands out"),
        ("use_dec=31000&usual=6000", "it will add about $510.84"),  # 12 x (87.76 - 45.19)
        ("use_dec=31000&usual=30000", "No bill stands out"),
    ],
)
def test_a_single_bill_is_compared_with_a_typical_home_or_with_usual_use(client, more, says):
    page = client.get(f"/kirby/leak/?charge=next&{more}")
    assert says in headline_of(page)
    assert b'name="usual"' in page.content


@pytest.mark.parametrize(
    ("reason", "opening", "blank"),
    [
        (
            "leak",
            "A leak raised my December 2026 bill to 20,000 gallons.",
            "Date the leak was fixed",
        ),
        ("pool", "Filling a pool raised my December 2026 bill", "Date the pool was filled"),
        ("other", "My December 2026 bill was unusually high", "Why the use was high"),
    ],
)
def test_the_reason_changes_only_the_words(client, reason, opening, blank):
    query = f"{KIRBY_LEAK}&reason={reason}"
    response = client.get(f"/kirby/leak/request/?{query}")
    claims = letter_of(response).partition("The calculation")[0]
    assert claims.startswith(opening)
    assert "$306.60" in claims
    assert blank in text_of(response)
    assert ("leak" in claims) == (reason == "leak")
    assert ("leak" in headline_of(client.get(f"/kirby/leak/?{query}"))) == (reason == "leak")


def test_this_winter_expects_usual_bills_after_a_very_high_one(client, estimate):
    # 1,000 more on the kept bills is 300 more billed: 12 x (43.85 - 41.23).
    query = CEDAR_HILL(25000, 5000)
    page = client.get(f"/cedar-hill/winter/?{query}")
    assert "adds about $31.44" in headline_of(page)
    assert "5,000 gallons on each of your January and February bills" in headline_of(page)
    assert "Your November bill stands out. Was it a leak?" in text_of(page)

    answer = estimate("cedar-hill", f"{query}&projection=1&include=winter_price")
    assert (answer["winter_price"]["amount"], answer["winter_price"]["total"]) == ("31.44", "41.23")
    assert get_estimated(answer)["usual"] == "5000"


@pytest.mark.parametrize(
    ("query", "amount", "is_under_floor"),
    [
        ("", "7.55", True),
        ("usual=8000", "18.12", False),  # 200 gallons more on all 12 bills, at $1.51
        ("use_jan=8000", "20.79", False),  # 250 more on 4 bills, and on the 7 of summer, at $1.89
    ],
)
def test_cedarburgs_price_says_what_it_rests_on(client, query, amount, is_under_floor):
    page = client.get(f"/cedarburg/winter/?{query}")
    headline = headline_of(page)
    assert f"adds about ${amount}" in headline
    assert ("only while your average is under the minimum" in headline) == is_under_floor
    assert b'name="usual"' in page.content


@pytest.mark.parametrize("use", [4000, 4400, 4499, 4500])
@pytest.mark.parametrize("home", [{}, {"basis": "lesser"}])
def test_rounding_does_not_distort_the_price_of_more_water(client, home, use):
    load(make_town(home, {"round_to": "1000"}))
    headline = headline_of(client.get(f"/sample/winter/?use_dec={use}"))
    # A third of 1,000 gallons costs $1.66 or $1.67 on each of 12 bills.
    assert "adds about $19.92" in headline or "adds about $20.04" in headline
    assert "goes up in steps" in headline


def test_a_tie_between_our_own_guesses_costs_nothing(client):
    assert "a bill that is dropped, it adds $0.00" in headline_of(client.get("/cedar-hill/winter/"))


def test_nor_does_such_a_tie_make_the_last_bills_water_free(client, on_day):
    on_day("2027-01-20")
    query = CEDAR_HILL(5000, 5000) + "&use_jan=5000&days_jan=30"
    # 750 of the 1,000 gallons are kept, and 230 more are billed: 12 x (43.24 - 41.23).
    assert "adds about $24.12" in headline_of(client.get(f"/cedar-hill/winter/?{query}"))


def test_typed_bills_are_not_called_an_estimate(client, estimate):
    query = "use_dec=3000&use_jan=5000&use_feb=5000"
    answer = estimate("kirby", query)
    assert (answer["estimated"], "projection" in codes(answer["notes"])) == ([], False)
    assert "estimate" not in headline_of(client.get(f"/kirby/?{query}"))


def test_a_bill_that_equals_a_projection_is_not_said_to_be_right(client):
    headline = headline_of(client.get("/kirby/check/?use_dec=5000&projection=1&billed=40.08"))
    assert "matches our estimate" in headline
    assert "Yes" not in headline


def test_a_usual_use_in_the_wrong_unit_is_pointed_out(client):
    query = "use_dec=4000&use_jan=15000&use_feb=4000&leak=jan&usual=4"
    assert "4 gallons, which is unlikely" in text_of(client.get(f"/kirby/leak/?{query}"))
    assert client.get(f"/kirby/leak/request/?{query}").status_code == 302


def test_an_unreadable_usual_use_is_refused_at_its_field(client, estimate):
    assert list(estimate("kirby", "average=4330&usual=lots", 422)["errors"]) == ["usual"]
    for route in ("", "winter/", "leak/"):
        page = client.get(f"/kirby/{route}?{KIRBY_LEAK}&usual=lots").content.decode()
        assert 'href="#usual"' in page
        assert page.count('id="usual"') == 1
    assert b'href="#use_dec"' not in client.get("/kirby/winter/?usual=lots").content


def test_the_rate_files_own_assumption_is_on_the_check_and_in_its_letter(client):
    query = "billed=90.50&moved_in=9/1/2026&use=9000&date=2026-12-20"
    assumption = "The notice gives no summer maximum for a new account."
    assert assumption in text_of(client.get(f"/cedarburg/check/?{query}"))
    assert assumption in letter_of(client.get(f"/cedarburg/review/?{query}"))


@pytest.mark.parametrize(("today", "may_be_blank"), [("2027-02-28", True), ("2027-03-01", False)])
def test_the_last_bill_may_be_blank_until_its_month_is_over(client, on_day, today, may_be_blank):
    on_day(today)
    page = text_of(client.get(f"/kirby/leak/?{KIRBY_LEAK}&use_jan=5000"))
    assert ("$306.60" in page, "Enter the water use" in page) == (may_be_blank, not may_be_blank)


def test_the_link_in_a_letter_gives_the_same_answer_months_later(client, on_day):
    address = letter_of(client.get(f"/kirby/leak/request/?{KIRBY_LEAK}")).rpartition(" ")[2]
    on_day("2027-05-05")
    page = client.get(address)
    assert "$306.60" in headline_of(page)
    # By now those bills are last winter's, so they say nothing about the next one.
    assert "our guess" in headline_of(client.get(link_in(page, "This winter<")))
    assert "20,000" not in text_of(client.get(link_in(page, "This winter<")))


def test_a_bill_below_usual_use_costs_nothing_and_is_pointed_out(client, estimate):
    query = "charge=next&use_dec=3000&leak=dec&usual=45000"
    assert estimate("kirby", f"{query}&projection=1")["leak"]["cost"] == "0.00"
    assert "no higher than a usual one of 45,000" in headline_of(
        client.get(f"/kirby/leak/?{query}")
    )


def test_less_water_is_taken_only_off_the_bills_still_to_come(client, on_day):
    on_day("2027-02-10")
    # March alone falls to 5,000, so the average is 5,750: 10.40 + 5.75 x 4.50.
    assert "to come at most $36.28" in text_of(client.get("/garland/winter/?use_feb=6000"))


def test_a_bill_that_we_picked_is_not_checked_for_the_resident(client):
    query = "use_dec=3000&use_jan=50000&use_feb=4500"
    guessed = client.get(f"/kirby/leak/?{query}")
    assert "Your January bill stands out. If that was a leak" in headline_of(guessed)
    assert 'value="jan" checked' not in guessed.text
    assert 'value="jan" checked' in client.get(f"/kirby/leak/?{query}&leak=jan").text


def test_a_high_bill_that_is_taken_for_usual_use_is_pointed_out(client):
    query = "use_dec=15000&use_jan=16000&use_feb=4000"
    warning = "Your January bill stands out, but it is counted as ordinary use."
    assert warning in text_of(client.get(f"/kirby/leak/?{query}&leak=dec"))
    assert "counted as ordinary" not in text_of(client.get(f"/kirby/leak/?{query}&leak=dec,jan"))

    letter = letter_of(client.get(f"/kirby/leak/request/?{query}&leak=dec"))
    assert "10,000 gallons on a bill. That number is the average of my other winter" in letter


def test_a_ceiling_is_not_said_to_have_been_billed(client):
    bills = "use_jan=4000&use_feb=30000&use_mar=4000&use_apr=5000&use_may=4000"
    headline = headline_of(client.get(f"/cedarburg/leak/?{bills}&leak=feb"))
    assert "That is the most." in headline
    assert "The bills that it raises have already been sent." in headline


def test_a_blank_bill_is_a_condition_where_the_rule_allows_missing_ones(client, estimate):
    load(make_town({"new_account": ASSUMED}, {"min_bills": 2}))
    query = "use_dec=3000&use_jan=3000&billed=50"
    assert "assumes that you had no February bill" in text_of(client.get(f"/sample/check/?{query}"))
    assert "I had no other bills that winter" in letter_of(client.get(f"/sample/review/?{query}"))
    assert "blank_bills" in codes(estimate("sample", query)["notes"])
    assert "blank_bills" not in codes(estimate("sample", f"{query}&use_feb=0")["notes"])


def test_the_text_of_a_letter_has_the_bills_and_marks_the_estimates(client):
    letter = letter_of(client.get(f"/kirby/leak/request/?{KIRBY_LEAK}"))
    assert "December 2026: 20,000 gallons\nJanuary 2027: 5,000 gallons (Estimate)\n" in letter


def test_a_letter_about_a_numbered_bill_says_where_the_count_starts(client):
    window = {"opens": "11-15", "closes": "03-15", "bills": 3}
    load(make_town(rule={"months": [], "window": window}))
    letter = letter_of(client.get("/sample/leak/request/?use_1=25000&use_2=4000&use_3=4000&leak=1"))
    assert (
        "my first bill to 25,000 gallons. I am counting my bills from November 15, 2025" in letter
    )


def test_no_bill_is_said_to_be_dropped_from_an_average_that_does_not_count(estimate):
    load(make_town({"new_account": ASSUMED}, {"min_bills": 3}))
    answer = estimate("sample", "use_dec=20000&use_jan=3000&leak=dec")
    assert (answer["leak"]["cost"], answer["leak"]["dropped"]) == ("0.00", False)


def test_a_bill_that_we_supplied_stays_an_estimate_through_the_year(client):
    page = text_of(client.get(f"/kirby/winter/?{KIRBY_LEAK}"))
    # The mean of 20,000, 5,000 and 5,000 is 10,000: 19.64 + 9 x 5.11.
    assert "Your new charge, by this estimate $65.63" in page


@pytest.mark.parametrize(("use", "is_far_above"), [(15000, True), (14999, False)])
def test_one_bill_is_far_above_a_typical_home_at_three_times_its_use(client, use, is_far_above):
    headline = headline_of(client.get(f"/kirby/leak/?charge=next&use_dec={use}"))
    assert ("far above a typical home" in headline) == is_far_above


def test_a_question_about_the_unit_quotes_no_projected_bill(client):
    page = text_of(client.get("/kirby/leak/?use_dec=20&leak=dec&charge=next"))
    assert "20 means 20,000 gallons" in page
    assert "$" not in page
