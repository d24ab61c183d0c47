"""One decision is one confirmation, however many schedules and prices it reaches."""

import json
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import pytest
from django.core.management import CommandError, call_command

from staff.review.guard import list_rate_change_concerns
from tests.larger_utilities import fixed, volume
from tests.staff.towns import HOME, METER, schedule, town
from tests.support import rate_file

TODAY = date(2026, 12, 1)
CHECKED = [{"title": "One", "inputs": {"average": "5000"}, "total": "1"}]


def increase(price, percent):
    return (Decimal(price) * (100 + percent) / 100).quantize(Decimal("0.01"), ROUND_HALF_UP)


def make_years(*percents, first_year=2026, **more):
    """Return a schedule from each April, the first at $14.50 and $4.50, and each one increased."""
    base = Decimal("14.50")
    price = Decimal("4.50")
    years = []
    for number, percent in enumerate([0, *percents]):
        base = increase(base, percent)
        price = increase(price, percent)
        keys = {"effective": f"{first_year + number}-04-01", "examples": CHECKED}
        years.append(schedule(fixed(str(base)), volume(str(price)), **keys))
    return [years[0], *(year | more for year in years[1:])]


def ask(before, after):
    return list_rate_change_concerns(town(*before), town(*after), TODAY, is_a_file=True)


def capped(year):
    return year | {"classes": [HOME | {"cap": "12000"}]}


def test_a_new_cap_over_five_years_is_one_whether_they_are_new_or_corrected():
    now, *plan = make_years(5, 5, 5, 5, 5)
    with_cap = [now, *map(capped, plan)]
    (when_new,) = ask([now], with_cap)
    assert when_new.text == "From April 1, 2027: The rule “Cap” for Home changes."
    (when_corrected,) = ask([now, *plan], with_cap)
    assert when_corrected.text.startswith("From April 1, 2027, in 5 rate schedules: The rule “Cap”")


@pytest.mark.parametrize("is_published", [False, True])
@pytest.mark.parametrize(("typed", "words"), [("19.99", "up"), ("12.99", "down")])
def test_one_mistyped_cell_is_one(is_published, typed, words):
    right = make_years(5, 5, 5)
    wrong = make_years(5, 5, 5)
    wrong[2]["charges"][0]["price"] = typed
    (concern,) = ask(right if is_published else right[:1], wrong)
    assert concern.text.startswith(f"“Service” goes {words} ")
    assert ", then goes " in concern.text
    assert f"→ ${typed}" in str(concern)


def test_a_mistyped_cell_is_told_what_the_other_prices_would_make_it():
    wrong = make_years(5, 5)
    wrong[2]["charges"][0]["price"] = "19.99"
    # 15.23 x 1.05 = 15.9915
    assert "like the other prices, it would be $15.99." in str(ask(wrong[:1], wrong)[0])


def test_two_mistyped_prices_are_two():
    wrong = make_years(5, 5, 5)
    wrong[1]["charges"][0]["price"] = "19.99"
    wrong[3]["charges"][1]["price"] = "52.20"
    assert len(ask(wrong[:1], wrong)) == 2


def test_a_steep_plan_is_one_and_lists_every_year():
    plan = make_years(20, 20, 18)
    (concern,) = ask(plan[:1], plan)
    assert concern.text == "Prices for sewer go up 20%, then go up 18%."
    assert [year in str(concern) for year in ("2027", "2028", "2029")] == [True] * 3


@pytest.mark.parametrize("status", ["published", "proposed"])
def test_trimming_one_year_from_5_to_4_percent_is_one(status):
    before = make_years(5, 5, 5, 5, 5, status=status)
    (concern,) = ask(before, make_years(5, 4, 5, 5, 5, status=status))
    assert concern.text.startswith("Prices for sewer go down")


def test_moving_every_date_of_a_proposal_is_one():
    before = make_years(5, 5, 5, status="proposed")
    later = [year | {"effective": f"{2028 + n}-04-01"} for n, year in enumerate(before[1:])]
    (concern,) = ask(before, [before[0], *later])
    assert concern.text == "The effective dates move."


def add_the_rest_of_the_bill(year):
    base, use = year["charges"]
    sizes = [base | {"when": {"meter": ["small"]}}]
    for size, price in (("medium", "22"), ("large", "40")):
        scaled = Decimal(price) * Decimal(base["price"]) / Decimal("14.50")
        sizes.append(fixed(str(increase(scaled, 0)), when={"meter": [size]}))
    others = [
        fixed("12", label="Water base", service="water"),
        volume("3", label="Tier 1", service="water", up_to=5000),
        volume("4", label="Tier 2", service="water", above=5000),
        fixed("18", label="Trash", service="trash"),
        fixed("8.25", label="Tax", kind="percent", service="tax", of=["trash"]),
    ]
    return year | {"charges": [*sizes, use], "other_charges": others, "choices": [METER]}


def test_water_trash_tax_and_meter_sizes_over_seven_schedules_are_five():
    before = make_years(4, 4, 4, 4, 4, 4)
    found = ask(before, [add_the_rest_of_the_bill(year) for year in before])
    assert [concern.text.rpartition(": ")[2] for concern in found] == [
        "The answers that pick prices change.",
        "Water charges are added.",
        "“Trash” is a new charge.",
        "“Tax” is a new charge.",
        "This changes bills whose dates have passed.",
    ]
    # The large meter's bill is 40 + 6 x 4.50. Its base charge is not added to the old one.
    assert "(large, 6,000 gallons), the sewer bill goes from $41.50 to $67.00" in str(found[0])


def test_adopted_rates_on_the_date_of_a_proposal_are_confirmed_once():
    now, proposal = make_years(5, status="proposed")
    adopted = make_years(3)[1]
    (concern,) = ask([now, proposal], [now, proposal, adopted])
    assert "A proposal starts on the same date" in concern.text
    assert ask([now, proposal, adopted], [now, proposal, adopted]) == []


def test_the_command_asks_once_for_each_decision_and_warns_of_a_tax_on_nothing(
    db, tmp_path, capsys
):
    now, *plan = make_years(5, 5, 5, first_year=2020)
    tax = fixed("8.25", label="Tax", kind="percent", service="tax")
    years = [year | {"examples": [], "other_charges": [tax]} for year in (now, *map(capped, plan))]
    path = tmp_path / "rates.json"
    path.write_text(json.dumps(rate_file(HOME) | {"schedules": years}))

    with pytest.raises(CommandError, match="Warnings to confirm: 3"):
        call_command("import_rates", str(path), "--check")
    printed = capsys.readouterr().out
    assert "“Tax” is a percentage of no charge, so it is always $0.00" in printed
    assert printed.count("“Cap”") == printed.count("No example") == 1
