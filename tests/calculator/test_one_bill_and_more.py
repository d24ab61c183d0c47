"""One bill's amount, together with its use or with last year's amount."""

from decimal import Decimal

import pytest

from tests.arithmetic import total_of
from tests.dice import Dice
from tests.support import codes, headline_of, letter_of, load, text_of
from tests.towns import make_town

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

WINTER = "use_dec=5000&use_jan=5000&use_feb=5000"


@pytest.mark.parametrize(
    ("query", "is_ruled_out"),
    [
        # An average of 8,100 is billed in full, at 10.40 + 8.1 x 4.50, and a lower use at 98%.
        ("billed=46.40&use=8000", False),
        ("billed=46.85&use=8100", False),
        ("billed=46.87&use=8100", True),
    ],
)
def test_an_average_can_cost_more_than_a_share_of_the_use(client, query, is_ruled_out):
    headline = headline_of(client.get(f"/garland/check/?{query}"))
    assert ("No winter average gives" in headline) == is_ruled_out


def test_a_true_bill_is_never_ruled_out_by_its_own_use(client):
    checked = 0
    for seed in range(150):
        dice = Dice(seed)
        data = dice.utility(bases=("lesser",))
        typed = dice.inputs() | {"days": 33}
        load(data)
        path = "/api/v1/utilities/sample/estimate/"
        average = client.get(path, typed).json().get("average")
        if average is None:
            continue

        # The two rules meet where the use is about the average.
        typed["use"] = int(Decimal(average) * dice.choice([99, 100, 101, 150]) / 100) + 1
        typed.pop("credit", None)
        amount = total_of(data, typed)
        billed = Decimal(amount.numerator) / amount.denominator
        alone = {name: value for name, value in typed.items() if not name.startswith("use_")}
        answer = client.get(path, alone | {"entry": "billed", "billed": billed}).json()
        if "implied" in answer:
            assert not {"use_too_low", "use_too_high"} & set(codes(answer["notes"])), seed
            checked += 1
    assert checked > 50


@pytest.mark.parametrize(
    ("query", "says"),
    [
        ("billed=45&use=2000", "$45.00 is what a new account pays for 2,000 gallons"),
        ("billed=40&use=2000", "The most for that use is $25.00"),
        ("billed=45", "A new account pays $45.00 too"),
    ],
)
def test_a_new_accounts_flat_charge_is_one_amount_and_no_range(client, query, says):
    load(make_town({"basis": "lesser", "new_account": {"basis": "flat", "amount": "45"}}))
    assert says in text_of(client.get(f"/sample/check/?{query}"))


def test_an_amount_over_the_cap_may_be_a_new_accounts(client, estimate):
    load(make_town(rule={"cap": "10000"}))
    page = client.get("/sample/check/?billed=90&use=15000")
    assert "$90.00 is what a new account pays for 15,000 gallons" in headline_of(page)
    assert "If your account is new" in text_of(client.get("/sample/check/?billed=90"))
    notes = estimate("sample", "entry=billed&billed=90&use=15000")["notes"]
    assert "billed_as_new" in codes(notes)


@pytest.mark.parametrize("winter", ["", WINTER])
@pytest.mark.parametrize(
    ("old_rule", "is_said"),
    [({"factor": "0.8"}, True), ({"cap": "4500"}, True), ({"name": "base use"}, False)],
)
def test_a_changed_rule_is_not_taken_for_a_change_in_use(client, winter, old_rule, is_said):
    town = make_town(rule=old_rule)
    town["schedules"].append(make_town()["schedules"][0] | {"effective": "2026-04-01"})
    load(town)
    page = text_of(client.get(f"/sample/check/?billed=40&last_billed=35&{winter}"))
    assert ("so your own use may be the same" in page) == is_said


@pytest.mark.parametrize("moved_in", ["", "2025-06-01"])
def test_last_years_charge_as_a_new_account_says_nothing_of_use(client, moved_in):
    query = f"billed=80.60&last_billed=63.10&moved_in={moved_in}"
    page = text_of(client.get(f"/cedar-hill/check/?{query}"))
    assert "more water" not in page
    assert ("no whole winter had set this account’s charge" in page) == bool(moved_in)


def test_this_bills_days_are_not_given_to_last_years(client):
    load(make_town(rule={"standard_days": "30", "prorate": True}))
    page = text_of(client.get("/sample/check/?billed=48&days=33&last_billed=45"))
    assert "$45.00 was the charge for an average of 6,000 gallons" in page
    assert "Last year’s bill is assumed to be of the usual length" in page
    assert "more water" not in page


def test_the_floor_on_each_bill_is_for_all_the_living_units(client):
    load(make_town({"limits_per_living_unit": True}, {"bill_floor": "2000"}))
    page = text_of(client.get("/sample/check/?billed=55&units=4"))
    assert "Each counts as at least 8,000 gallons" in page


@pytest.mark.parametrize(
    ("typed", "line"),
    [
        (f"{WINTER}&use=2000", "Water used on this bill: 2,000 gallons"),
        ("average=4000&use=9000", "Winter average: 4,000 gallons"),
    ],
)
def test_an_email_has_every_volume_that_its_claim_rests_on(client, typed, line):
    load(make_town({"basis": "lesser"}))
    assert line in letter_of(client.get(f"/sample/review/?{typed}&billed=91"))


@pytest.mark.parametrize(("day", "can_be_in_hand"), [("2027-02-24", True), ("2027-02-25", False)])
def test_a_bill_that_is_still_to_come_gets_no_letter(client, day, can_be_in_hand):
    query = f"{WINTER}&billed=91&date={day}"
    assert (client.get(f"/kirby/review/?{query}").status_code == 200) == can_be_in_hand
    assert ("still to come" in text_of(client.get(f"/kirby/check/?{query}"))) != can_be_in_hand


@pytest.mark.parametrize(("moved_in", "was_new"), [("2024-11-15", False), ("2024-11-16", True)])
def test_a_first_average_is_not_compared_with_one_that_never_was(client, moved_in, was_new):
    query = f"billed=36.66&average=4330&last_billed=60&moved_in={moved_in}"
    page = text_of(client.get(f"/kirby/check/?{query}"))
    assert ("no whole winter had set this account’s charge yet" in page) == was_new
    assert ("Less water" in page) != was_new
    assert "rates are not on file" not in page


def test_a_new_accounts_charge_is_quoted_to_the_cent(client):
    page = text_of(client.get("/cedar-hill/check/?billed=63.09&last_billed=63.11"))
    assert "A new account pays $63.10 too" in page
    assert "A new account paid $63.10 then" in page


def test_a_letter_says_which_months_bill_it_is_about(client):
    letter = letter_of(client.get(f"/kirby/review/?{WINTER}&billed=91&date=2026-03-15"))
    assert "The calculation is for a bill of March 2026." in letter


@pytest.mark.parametrize(
    ("last_billed", "change"),
    [
        ("52.00", "It is the same as a year ago."),
        ("36.66", "It is $15.34 more than a year ago. You are billed for more water."),
    ],
)
def test_a_cent_of_rounding_is_no_change_in_use(client, last_billed, change):
    # An average of 7,330 gallons gives 19.64 + 6.33 x 5.11, which is $51.99.
    query = f"billed=52.00&average=7330&last_billed={last_billed}"
    page = text_of(client.get(f"/kirby/check/?{query}"))
    assert change in page
    assert "Your bill $52.00" in page
    assert "less water" not in page.lower()
