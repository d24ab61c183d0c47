"""The JSON of the estimate's optional parts, such as the check, the leak and the year."""

from typing import Literal

from calculator.answer import Answer
from calculator.api import shapes
from calculator.api.values import serialize_date, serialize_money, serialize_volume
from calculator.cases.jump import Jump, RateChange
from calculator.cases.timing import WinterTiming, find_own_average_start_for_case
from calculator.cases.year import YearOfBills
from calculator.questions.check.cause_wording import describe_cause_of_bill_difference
from calculator.questions.check.verdict import BillCheck
from calculator.questions.leak.cost import Leak
from calculator.questions.moving.review import NewAccountReview, find_first_new_account_review_date
from calculator.questions.plan.steps import PlanStep
from calculator.questions.winter.price import Saving
from rates.engine.exact import money_text, volume_text
from rates.inputs.case import Case
from rates.inputs.whole import whole_total
from rates.translation import localized


def serialize_rate_change(change: RateChange) -> shapes.RateChange:
    return {
        "effective": change.effective.isoformat(),
        "old_total": money_text(change.old_total),
        "new_total": money_text(change.new_total),
    }


def serialize_saving_from_less_water(saving: Saving) -> shapes.Saving:
    return {
        "percent_less": volume_text(saving.reduction * 100),
        "amount": money_text(saving.amount),
        "swallowed_by": saving.no_change_reason,
    }


def serialize_leak(leak: Leak) -> shapes.Leak:
    if_fixed: shapes.Mended | None = None
    if leak.charge.case.projected:
        total = money_text(leak.year.first.bill.total)
        if_fixed = {"total": total, "cost": money_text(leak.cost_if_fixed)}
    return {
        "month": leak.slot,
        "months": list(leak.slots),
        "usual": volume_text(leak.usual),
        "usual_from": leak.usual_from,
        "dropped": leak.dropped,
        "cost": money_text(leak.cost),
        "already_billed": money_text(leak.already_billed),
        "adjusted_total": serialize_money(leak.adjusted_total),
        "adjustment_would_help": leak.adjustment_would_help,
        "if_mended": if_fixed,
    }


def serialize_new_account_review(review: NewAccountReview) -> shapes.Review:
    return {
        "average": serialize_volume(review.bill.average),
        "kind": review.bill.kind,
        "total": money_text(review.bill.total),
    }


def serialize_bill_under_coming_rates(step: PlanStep) -> shapes.PlanStep:
    kind = None
    total = None
    if step.bill:
        kind = step.bill.kind
        total = step.bill.total
    return {
        "effective": step.schedule.first_day.isoformat(),
        "status": step.schedule.status,
        "citation": localized(step.schedule, "citation"),
        "kind": kind,
        "total": serialize_money(total),
        "change": serialize_money(step.change),
        "whole_total": serialize_money(whole_total(step.case, step.bill)),
        "lacking": list(step.lacking),
    }


def serialize_extra_winter_water_price(answer: Answer) -> shapes.WinterPrice | None:
    price = answer.extra_winter_water_price
    year = answer.with_usual_use_on_future_bills.year
    if price is None or year is None:
        return None
    return {
        "total": money_text(year.first.bill.total),
        "volume": volume_text(price.extra_volume),
        "amount": money_text(price.amount),
        "on_one_bill": serialize_money(price.on_one_bill),
        "swallowed_by": price.no_change_reason,
    }


def serialize_bill_check(check: BillCheck) -> shapes.Check:
    return {
        "verdict": check.verdict,
        "difference": money_text(check.difference),
        "causes": [
            {"code": cause.code, "text": describe_cause_of_bill_difference(cause, check)}
            for cause in check.causes
        ],
        "expected": money_text(check.expected),
        "compared_with": check.compared_with,
        "lacking": check.lacking,
        "worth_a_review": check.is_worth_a_review,
        "over_year": serialize_money(check.difference_over_year),
        "implied_volume": serialize_volume(check.implied_volume),
    }


def serialize_change_since_last_year(jump: Jump | None) -> shapes.Jump | None:
    if jump is None:
        return None
    kind: Literal["bill", "maximum"] = "bill"
    if jump.is_maximum:
        kind = "maximum"
    return {
        "last_total": money_text(jump.last_total),
        "change": money_text(jump.change),
        "from_use": money_text(jump.from_use),
        "from_rates": money_text(jump.from_rates),
        "old_rates_known": jump.old_rates_known,
        "kind": kind,
        "total": money_text(jump.total),
    }


def serialize_year_of_bills(year: YearOfBills | None) -> shapes.Year | None:
    if year is None:
        return None

    bills: list[shapes.DatedBill] = []
    for bill in year.bills:
        total = serialize_money(bill.total)
        bills.append({"date": bill.day.isoformat(), "kind": bill.kind, "total": total})

    own_average_from = None
    or_from = None
    if year.own_average_start:
        own_average_from = year.own_average_start.winter.first_day
        if year.own_average_start.later:
            or_from = year.own_average_start.later.first_day
    return {
        "bills": bills,
        "known_total": money_text(year.total),
        "own_average_from": serialize_date(own_average_from),
        "or_from": serialize_date(or_from),
    }


def serialize_winter_timing(dates: WinterTiming | None, case: Case) -> shapes.Timing | None:
    if dates is None:
        return None
    own = None
    if case.selection.moved_in:
        own = find_own_average_start_for_case(case)
    own_average_from = None
    if own:
        own_average_from = own.winter.first_day
    review_from = find_first_new_account_review_date(case.utility, case.selection)
    return {
        "state": dates.state,
        "opens": dates.winter.opens.isoformat(),
        "closes": dates.winter.closes.isoformat(),
        "charge_starts": dates.winter.first_day.isoformat(),
        "approximate": dates.is_approximate,
        "own_average_from": serialize_date(own_average_from),
        "may_be_sooner": own is not None and own.may_be_sooner,
        "review_from": serialize_date(review_from),
    }
