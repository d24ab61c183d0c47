"""The JSON body of the estimate route, made from an `Answer`."""

from collections.abc import Collection
from typing import Literal

from calculator.answer import Answer
from calculator.api import shapes
from calculator.api.question_parts import (
    serialize_bill_check,
    serialize_bill_under_coming_rates,
    serialize_change_since_last_year,
    serialize_extra_winter_water_price,
    serialize_leak,
    serialize_new_account_review,
    serialize_rate_change,
    serialize_saving_from_less_water,
    serialize_winter_timing,
    serialize_year_of_bills,
)
from calculator.api.values import serialize_date, serialize_money, serialize_volume
from calculator.cases.doubts import Doubt
from calculator.cases.timing import find_winter_timing
from calculator.questions.check.change_wording import describe_new_account_last_year
from calculator.questions.check.dates import warn_of_move_in_conflict
from calculator.questions.check.one_bill import AmountOnlyCheck
from calculator.questions.check.one_bill_advice import warn_if_amount_implies_huge_use
from calculator.questions.check.one_bill_wording import find_conflict_with_typed_use
from calculator.wording.estimates import Grounds
from calculator.wording.steps import StepText
from calculator.wording.tables import LineText, get_line_item_label
from rates.calendar import Winter
from rates.engine import WholeBill
from rates.engine.bill import CountedBill
from rates.engine.exact import money_text, volume_text
from rates.inputs.estimates import Estimate
from rates.ratefile.schema import Schedule
from rates.translation import localized

EXTRAS = ("year", "rate_changes", "savings", "leak", "timing", "winter_price", "plan")


def serialize_estimate_response(answer: Answer, extras: Collection[str]) -> shapes.Estimate:
    body = _serialize_bill(answer)
    _add_sections_asked_for_by_inputs(body, answer)
    _add_sections_named_in_include(body, answer, extras)
    return body


def _add_sections_asked_for_by_inputs(body: shapes.Estimate, answer: Answer) -> None:
    """Add the parts and warnings that are asked for by giving a parameter such as `billed`."""
    if answer.one_bill:
        _add_volume_implied_by_amount(body, answer.one_bill)

    stray = answer.unlikely_volume_warning
    if stray and not any(note.code == stray.code for note in answer.notes):
        _add_note_to_response(body, stray.code, stray.text)
    if answer.review:
        body["review"] = serialize_new_account_review(answer.review)
    if answer.check:
        body["check"] = serialize_bill_check(answer.check)
    if answer.last_average is not None or answer.last_billed is not None:
        body["jump"] = serialize_change_since_last_year(answer.change_since_last_year)

    _add_note_to_response(body, "moved_in", warn_of_move_in_conflict(answer.case))
    typed = answer.case.parameters
    if typed.get("last_billed") or typed.get("last_average"):
        _add_note_to_response(body, "new_last_year", describe_new_account_last_year(answer))


def _add_volume_implied_by_amount(body: shapes.Estimate, one_bill: AmountOnlyCheck) -> None:
    low, high, exact = one_bill.now.implied_volume_range
    body["implied"] = {"low": volume_text(low), "high": serialize_volume(high), "exact": exact}

    contradiction = find_conflict_with_typed_use(one_bill)
    if contradiction:
        _add_note_to_response(body, contradiction.code, contradiction.text)
    _add_note_to_response(body, "unlikely_use", warn_if_amount_implies_huge_use(one_bill.now))


def _add_sections_named_in_include(
    body: shapes.Estimate, answer: Answer, extras: Collection[str]
) -> None:
    """Add the parts that `include` names. A leak or a move-in date brings its own part too."""
    case = answer.case
    if "year" in extras:
        body["year"] = serialize_year_of_bills(answer.year)
    if "rate_changes" in extras:
        body["rate_changes"] = [serialize_rate_change(change) for change in answer.rate_changes]
    if "savings" in extras:
        body["savings"] = [serialize_saving_from_less_water(saving) for saving in answer.savings]

    if "leak" in extras or case.parameters.get("leak"):
        body["leak"] = None
        if answer.leak:
            body["leak"] = serialize_leak(answer.leak)
            _add_estimated_usual_use(
                body, Grounds.from_case(answer.leak.charge.case, answer.leak.estimated)
            )

    if "timing" in extras or case.selection.moved_in:
        dates = find_winter_timing(case.utility, case.customer, answer.today)
        body["timing"] = serialize_winter_timing(dates, case)

    if "winter_price" in extras:
        body["winter_price"] = serialize_extra_winter_water_price(answer)
        if answer.with_usual_use_on_future_bills is not answer:
            _add_estimated_usual_use(body, answer.with_usual_use_on_future_bills.grounds)

    if "plan" in extras:
        body["plan"] = [serialize_bill_under_coming_rates(step) for step in answer.plan]


def _add_note_to_response(body: shapes.Estimate, code: str, text: str) -> None:
    """Add a note to the body, unless its text is blank."""
    if text:
        body["notes"].append({"code": code, "text": text})


def _add_estimated_usual_use(body: shapes.Estimate, grounds: Grounds) -> None:
    """Add our estimate of the usual use, on which a leak's cost or the winter's price is based."""
    guesses = [each for each in grounds.estimates if each.source != "typed"]
    if not guesses or any(each["parameter"] == "usual" for each in body["estimated"]):
        return

    usual = guesses[0]
    for guess in guesses:
        if guess.parameter == "usual":
            usual = guess
            break
    body["estimated"].append({"parameter": "usual", "value": volume_text(usual.volume)})
    body["notes"].append({"code": "usual_use", "text": grounds.assumptions_text})


def _serialize_bill(answer: Answer) -> shapes.Estimate:
    case = answer.case
    bill = answer.bill
    winter = case.winter
    whole_bill = None
    if answer.whole and answer.whole.bill:
        whole_bill = _serialize_whole_bill(answer.whole.bill)
    account: Literal["established", "new"] = "established"
    if case.usage.new_account:
        account = "new"

    return {
        "utility": case.utility.slug,
        "customer": case.customer.slug,
        "account": account,
        "date": case.usage.date.isoformat(),
        "schedule": _serialize_schedule(case.schedule),
        "choices": dict(case.selection.chosen),
        "kind": bill.kind,
        "projected": bool(case.projected),
        "estimated": [_serialize_estimated_volume(estimate) for estimate in case.estimated],
        "unit": case.utility.unit,
        "billing": case.utility.billing,
        "average": serialize_volume(bill.average),
        "billed_volume": serialize_volume(bill.billed_volume),
        "bills": [_serialize_winter_bill(counted, winter) for counted in bill.winter_bills],
        "steps": [_serialize_calculation_step(step) for step in answer.steps_including_unchanged],
        "charges": [_serialize_charge(line) for line in answer.lines],
        "total": money_text(bill.total),
        "whole_bill": whole_bill,
        "notes": [{"code": note.code, "text": note.text} for note in answer.notes],
        "doubts": [_serialize_doubt_about_inputs(doubt) for doubt in answer.doubts],
    }


def _serialize_schedule(schedule: Schedule) -> shapes.Schedule:
    return {
        "effective": serialize_date(schedule.effective),
        "citation": localized(schedule, "citation"),
    }


def _serialize_estimated_volume(estimate: Estimate) -> shapes.EstimatedVolume:
    return {"parameter": estimate.parameter, "value": volume_text(estimate.volume)}


def _serialize_winter_bill(counted: CountedBill, winter: Winter | None) -> shapes.WinterBill:
    month = counted.bill.month
    year = None
    if winter:
        year = winter.bill(month).year
    return {
        "month": month,
        "year": year,
        "use": volume_text(counted.bill.volume),
        "days": counted.bill.days,
        "counted": volume_text(counted.volume),
        "status": counted.fate,
    }


def _serialize_calculation_step(step: StepText) -> shapes.Step:
    return {
        "mark": step.mark,
        "label": step.label,
        "working": step.arithmetic or step.shown,
        "value": volume_text(step.value),
        "shown": f"{step.shown} {step.unit}",
    }


def _serialize_charge(line: LineText) -> shapes.Charge:
    return {"label": line.label, "amount": money_text(line.amount)}


def _serialize_whole_bill(bill: WholeBill) -> shapes.WholeBill:
    services: list[shapes.ServiceBill] = []
    for service, lines, total in bill.services:
        charges: list[shapes.Charge] = []
        for line in lines:
            charges.append({"label": get_line_item_label(line), "amount": money_text(line.amount)})
        services.append({"service": service, "charges": charges, "total": money_text(total)})
    return {"services": services, "total": money_text(bill.total)}


def _serialize_doubt_about_inputs(doubt: Doubt) -> shapes.Doubt:
    options: list[shapes.DoubtOption] = []
    for option in doubt.options:
        total = serialize_money(option.total)
        options.append({"value": option.value, "total": total, "parameters": option.parameters})
    return {"code": doubt.code, "options": options}
