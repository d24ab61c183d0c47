"""What holds for any rules, tried on random ones."""

import re
from decimal import Decimal
from fractions import Fraction

import pytest

from calculator.answer import read_inputs_and_calculate_answer
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from tests.arithmetic import slots_of, total_of
from tests.dice import Dice
from tests.support import case_of, headline_of, letter_of, load, text_of

# The API writes volumes to four places.
LAST_PLACE = Fraction(1, 10_000)
ADJUSTMENTS = ["leave_out", "replace", "last_winter"]


def write_dollars(amount):
    return f"${abs(Decimal(amount)):,}"


class Resident:
    """Has typed the first bills of an open winter, or all of them, and had a leak on one."""

    def __init__(self, client, seed):
        self.client = client
        dice = Dice(seed)
        data = dice.utility(bases=("average", "average", "lesser"))
        data["unit"] = "gal"
        load(data | dice.some(leak_adjustment=dice.choice(ADJUSTMENTS)))

        slots = slots_of(data["schedules"][0]["classes"][0]["average"])
        given = slots[: dice.randint(1, len(slots))]
        self.blank = [f"use_{slot}" for slot in slots if slot not in given]
        leaky = dice.choice(given)
        self.typed = {"projection": 1, "charge": "next", "unit": "gal", "units": 1, "leak": leaky}
        self.typed |= dice.some(usual=dice.randint(1500, 5000))
        for slot in given:
            self.typed[f"use_{slot}"] = dice.randint(1500, 5000) * (6 if slot == leaky else 1)
            self.typed[f"days_{slot}"] = dice.randint(27, 34)

    def ask(self, **changes):
        path = "/api/v1/utilities/sample/estimate/"
        return self.client.get(path, self.typed | changes).json()

    def open(self, route, **changes):
        return self.client.get(f"/sample/{route}", self.typed | changes)


@pytest.fixture
def residents(client, db, christmas_eve):
    return (Resident(client, seed) for seed in range(130))


def test_an_answer_or_a_letter_that_rests_on_an_estimate_says_so(residents):
    letters = {True: 0, False: 0}
    for resident in residents:
        answer = resident.ask()
        if not answer.get("leak"):
            continue
        estimated = [each["parameter"] for each in answer["estimated"]]
        guessed = [] if "usual" in resident.typed else ["usual"]
        assert estimated == resident.blank + guessed

        is_estimate = bool(estimated)
        assert ("This is an estimate" in headline_of(resident.open("leak/"))) == is_estimate
        assert ("This is an estimate" in headline_of(resident.open(""))) == bool(resident.blank)
        letter = resident.open("leak/request/")
        if letter.status_code == 200:
            assert ("These amounts are estimates" in letter_of(letter)) == is_estimate
            letters[is_estimate] += 1
    assert min(letters.values()) >= 3


def test_typing_the_estimates_gives_the_same_bill_with_none(residents):
    checked = 0
    for resident in residents:
        answer = resident.ask(usual=3000)
        # Where the average lapses, the answer lists no bills whose days could be typed.
        if answer.get("estimated") and answer["bills"]:
            typed = {each["parameter"]: each["value"] for each in answer["estimated"]}
            typed |= {f"days_{bill['month']}": bill["days"] or "" for bill in answer["bills"]}
            again = resident.ask(usual=3000, **typed)
            assert (again["total"], again["estimated"]) == (answer["total"], [])
            checked += 1
    assert checked > 25


def test_a_page_and_the_api_give_the_same_amounts(residents):
    checked = 0
    for resident in residents:
        answer = resident.ask(leak="", billed="77.77")
        if "errors" in answer or any(doubt["options"] for doubt in answer["doubts"]):
            continue
        assert write_dollars(answer["total"]) in headline_of(resident.open("", leak=""))
        check_page = text_of(resident.open("check/", leak="", billed="77.77"))
        assert write_dollars(answer["check"]["expected"]) in check_page

        leak = resident.ask()["leak"]
        cost = leak and (leak["if_mended"] or leak)["cost"]
        if cost and Decimal(cost) > 0:
            assert write_dollars(cost) in headline_of(resident.open("leak/"))
            letter = resident.open("leak/request/")
            assert (letter.status_code == 200) == leak["adjustment_would_help"]
            assert letter.status_code != 200 or write_dollars(cost) in letter_of(letter)
            checked += 1
    assert checked > 15


def test_this_winters_page_and_the_api_give_the_same_price(residents):
    checked = 0
    for resident in residents:
        page = resident.open("winter/")
        answer = resident.ask(include="winter_price")
        is_same_winter = "has just closed" not in text_of(page)
        if answer.get("winter_price") and is_same_winter:
            assert write_dollars(answer["winter_price"]["amount"]) in headline_of(page)
            assert write_dollars(answer["winter_price"]["total"]) in text_of(page)
            checked += 1
    assert checked > 30


def test_a_bill_entered_by_its_amount_gives_a_range_that_holds_its_true_volume():
    checked = 0
    for seed in range(500):
        dice = Dice(seed)
        data = dice.utility()
        typed = dice.inputs() | {"days": 33}
        amount = total_of(data, typed)
        case = case_of(data, "&".join(f"{name}={value}" for name, value in typed.items()))
        true_bill = answer_to_text(case.utility, typed).bill
        has_lapsed = "new_account" in true_bill.facts and "account" not in typed
        if amount < 0 or has_lapsed or true_bill.billed_volume is None:
            continue

        water = re.compile(r"use|days_|credit|earlier|last_")
        alone = {name: value for name, value in typed.items() if not water.match(name)}
        alone |= {"entry": "billed", "billed": f"{Decimal(amount.numerator) / amount.denominator}"}
        low, high, exact = answer_to_text(case.utility, alone).one_bill.now.implied_volume_range
        assert exact, seed
        assert low - LAST_PLACE <= true_bill.billed_volume, seed
        assert high is None or true_bill.billed_volume <= high + LAST_PLACE, seed
        checked += 1
    assert checked > 350


def answer_to_text(utility, typed):
    reader = Reader(utility, {name: str(value) for name, value in typed.items()})
    today = reader.date("date")
    answer, errors = read_inputs_and_calculate_answer(reader, read_selection(reader, today), today)
    assert errors == {}
    return answer
