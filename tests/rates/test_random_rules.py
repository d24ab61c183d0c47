"""Any valid set of rules survives storage, reads on both pages, and adds up."""

import json
import re
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from calculator.answer import Answer
from rates.engine import estimate
from rates.engine.exact import money_text
from rates.inputs.case import read_case
from rates.ratefile.text import read_rate_file, write_rate_file
from rates.storage import utility_of
from tests.arithmetic import rounded, total_of, whole_total_of
from tests.dice import Dice
from tests.support import load, text_of


@pytest.mark.parametrize("seed", range(80))
def test_random_rules(client, db, seed):
    dice = Dice(seed)
    data = dice.utility_with_water() if seed % 2 else dice.utility()
    billing = data["billing"]
    utility = read_rate_file(json.dumps(data).encode())

    exported = write_rate_file(utility_of(load(data)))
    assert read_rate_file(exported) == utility
    assert exported == write_rate_file(utility)

    pages = text_of(client.get("/sample/rates/"))
    for inputs in (dice.inputs(), dice.inputs() | {"use": "", "credit": ""}):
        response = client.get("/api/v1/utilities/sample/estimate/", inputs)
        pages += text_of(client.get("/sample/", inputs))
        if response.status_code == 422:
            assert (list(response.json()["errors"]), inputs["use"]) == (["use"], "")
            continue
        bill = response.json()
        assert sum(Decimal(line["amount"]) for line in bill["charges"]) == Decimal(bill["total"])
        is_asked = any(doubt["options"] for doubt in bill["doubts"])
        assert is_asked or f"${abs(Decimal(bill['total'])):,}" in pages
    assert "%(" not in pages
    assert billing in ("monthly", "annual") or (
        " a month" not in pages.replace("for a month", "") and "monthly" not in pages
    )


def worked(seed):
    dice = Dice(seed)
    data, typed = dice.utility_with_water(), dice.inputs()
    utility = read_rate_file(json.dumps(data).encode())
    case = read_case(utility, {name: str(value) for name, value in typed.items()}, date.min)
    return data, typed, Answer(case, estimate(case.schedule, case.usage))


def test_the_engine_agrees_with_arithmetic_written_apart():
    for seed in range(1500):
        data, typed, answer = worked(seed)
        assert answer.bill.total == total_of(data, typed), seed


def test_the_whole_bill_agrees_with_arithmetic_written_apart():
    given = 0
    for seed in range(1500):
        data, typed, answer = worked(seed)
        if answer.case.customer.in_season(answer.case.usage.date):
            whole = answer.whole.bill
            assert (whole and whole.total) == whole_total_of(data, typed), seed
            given += whole is not None
    assert given > 800


def on_a_pocket_calculator(working):
    text = re.sub(r"[$,]| days| per living unit", "", working).replace("−", "-")
    if not re.fullmatch(r"[\d.()-]+( [-+×÷] [\d.()-]+)+", text):
        return None
    exact = re.sub(r"[\d.]+", r"F('\g<0>')", text.replace("×", "*").replace("÷", "/"))
    return eval(exact, {"F": Fraction})


def test_every_line_works_from_the_digits_that_it_shows():
    lines = 0
    for seed in range(600):
        answer = worked(seed)[2]
        shown = [(step.arithmetic, step.shown) for step in answer.steps_including_unchanged]
        every = [
            *answer.lines,
            *(ln for each in answer.whole_bill_text.services for ln in each.lines),
        ]
        shown += [(line.arithmetic.rpartition(": ")[2], money_text(line.amount)) for line in every]
        for working, result in shown:
            if (got := on_a_pocket_calculator(working)) is not None:
                step = Fraction(1, 10 ** len(result.partition(".")[2]))
                assert rounded(got, step) == Fraction(result.replace(",", "")), (seed, working)
                lines += 1
    assert lines > 1000
