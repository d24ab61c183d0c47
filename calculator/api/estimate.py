"""An answer as JSON."""

from collections.abc import Collection

from calculator.answer import Answer
from calculator.api import shapes
from calculator.cases.doubts import Doubt
from calculator.cases.jump import Jump
from calculator.cases.timing import Timing, own_average, timing
from calculator.cases.year import Year
from calculator.questions.check.cause_wording import describe_cause
from calculator.questions.check.change_wording import describe_new_account_last_year
from calculator.questions.check.dates import warn_of_the_first_day
from calculator.questions.check.one_bill_advice import warn_of_a_large_amount
from calculator.questions.check.one_bill_wording import compare_with_own_use
from calculator.questions.check.verdict import Check
from calculator.questions.leak.cost import Leak
from calculator.questions.moving.review import Review, find_review_date
from calculator.questions.plan.steps import PlanStep
from calculator.wording.estimates import Grounds
from calculator.wording.tables import line_label
from rates.engine import WholeBill
from rates.engine.exact import Fraction, money_text, volume_text
from rates.inputs.case import Case
from rates.inputs.whole import whole_total
from rates.translation import localized

EXTRAS = ("year", "rate_changes", "savings", "leak", "timing", "winter_price", "plan")


def estimate_json(answer: Answer, extras: Collection[str]) -> shapes.Estimate:
    case = answer.case
    body = _bill(answer)
    if answer.one_bill:
        low, high, exact = answer.one_bill.now.implied
        body["implied"] = {"low": volume_text(low), "high": _volume(high), "exact": exact}
        contradiction = compare_with_own_use(answer.one_bill)
        if contradiction:
            body["notes"].append({"code": contradiction.code, "text": contradiction.text})
        too_large = warn_of_a_large_amount(answer.one_bill.now)
        if too_large:
            body["notes"].append({"code": "unlikely_use", "text": too_large})
    stray = answer.stray_volume
    if stray and not any(note.code == stray.code for note in answer.notes):
        body["notes"].append({"code": stray.code, "text": stray.text})
    if answer.review:
        body["review"] = _review(answer.review)
    if answer.check:
        body["check"] = _check(answer.check)
    if answer.last_average is not None or answer.last_billed is not None:
        body["jump"] = _jump(answer.jump) if answer.jump else None
    _add_notes_on_a_new_account(body, answer)
    if "year" in extras:
        body["year"] = _year(answer.year) if answer.year else None
    if "rate_changes" in extras:
        body["rate_changes"] = [
            {
                "effective": day.isoformat(),
                "old_total": money_text(old),
                "new_total": money_text(new),
            }
            for day, old, new, _change in answer.rate_changes
        ]
    if "savings" in extras:
        body["savings"] = [
            {
                "percent_less": volume_text(cut * 100),
                "amount": money_text(amount),
                "swallowed_by": why,
            }
            for cut, amount, why in answer.savings
        ]
    if "leak" in extras or case.parameters.get("leak"):
        body["leak"] = _leak(answer.leak) if answer.leak else None
        if answer.leak:
            _add_usual_use(body, Grounds.of(answer.leak.charge.case, answer.leak.estimated))
    if "timing" in extras or case.selection.moved_in:
        dates = timing(case.utility, case.customer, answer.today)
        body["timing"] = _timing(dates, case) if dates else None
    if "winter_price" in extras:
        body["winter_price"] = _winter_price(answer)
        if answer.outlook is not answer:
            _add_usual_use(body, answer.outlook.grounds)
    if "plan" in extras:
        body["plan"] = list(map(_plan_step, answer.plan))
    return body


def _add_notes_on_a_new_account(body: shapes.Estimate, answer: Answer) -> None:
    typed = answer.case.parameters
    texts = {}
    if typed.get("billed"):
        texts["moved_in"] = warn_of_the_first_day(answer.case)
    if typed.get("last_billed") or typed.get("last_average"):
        texts["new_last_year"] = describe_new_account_last_year(answer)
    for code, text in texts.items():
        if text:
            body["notes"].append({"code": code, "text": text})


def _add_usual_use(body: shapes.Estimate, grounds: Grounds) -> None:
    """Add our guess at the usual use, on which a further answer rests though the bill does not."""
    guesses = [each for each in grounds.estimates if each.source != "typed"]
    if not guesses or any(each["parameter"] == "usual" for each in body["estimated"]):
        return
    usual = next((each for each in guesses if each.parameter == "usual"), guesses[0])
    body["estimated"].append({"parameter": "usual", "value": volume_text(usual.volume)})
    body["notes"].append({"code": "usual_use", "text": grounds.condition})


def _money(amount: Fraction | None) -> str | None:
    return None if amount is None else money_text(amount)


def _volume(volume: Fraction | None) -> str | None:
    return None if volume is None else volume_text(volume)


def _bill(answer: Answer) -> shapes.Estimate:
    case, bill, schedule = answer.case, answer.bill, answer.case.schedule
    winter = case.winter
    return {
        "utility": case.utility.slug,
        "customer": case.customer.slug,
        "account": "new" if case.usage.new_account else "established",
        "date": case.usage.date.isoformat(),
        "schedule": {
            "effective": schedule.effective.isoformat() if schedule.effective else None,
            "citation": localized(schedule, "citation"),
        },
        "choices": dict(case.selection.chosen),
        "kind": bill.kind,
        "projected": bool(case.projected),
        "estimated": [
            {"parameter": estimate.parameter, "value": volume_text(estimate.volume)}
            for estimate in case.estimated
        ],
        "unit": case.utility.unit,
        "billing": case.utility.billing,
        "average": _volume(bill.average),
        "billed_volume": _volume(bill.billed_volume),
        "bills": [
            {
                "month": month,
                "year": winter.bill(month).year if winter else None,
                "use": volume_text(use),
                "days": days,
                "counted": volume_text(counted),
                "status": fate,
            }
            for (month, use, days), counted, fate in bill.winter_bills
        ],
        "steps": [
            {
                "mark": step.mark,
                "label": step.label,
                "working": step.working or step.shown,
                "value": volume_text(step.value),
                "shown": f"{step.shown} {step.unit}",
            }
            for step in answer.every_step
        ],
        "charges": [
            {"label": line.label, "amount": money_text(line.amount)} for line in answer.lines
        ],
        "total": money_text(bill.total),
        "whole_bill": _whole(answer.whole.bill) if answer.whole and answer.whole.bill else None,
        "notes": [{"code": note.code, "text": note.text} for note in answer.notes],
        "doubts": list(map(_doubt, answer.doubts)),
    }


def _whole(bill: WholeBill) -> shapes.WholeBill:
    return {
        "services": [
            {
                "service": service,
                "charges": [
                    {"label": line_label(line), "amount": money_text(line.amount)} for line in lines
                ],
                "total": money_text(total),
            }
            for service, lines, total in bill.services
        ],
        "total": money_text(bill.total),
    }


def _doubt(doubt: Doubt) -> shapes.Doubt:
    return {
        "code": doubt.code,
        "options": [
            {"value": each.value, "total": _money(each.total), "parameters": each.parameters}
            for each in doubt.options
        ],
    }


def _leak(leak: Leak) -> shapes.Leak:
    if_mended: shapes.Mended | None = None
    if leak.charge.case.projected:
        total = money_text(leak.year.first.bill.total)
        if_mended = {"total": total, "cost": money_text(leak.cost_if_fixed)}
    return {
        "month": leak.slot,
        "months": list(leak.slots),
        "usual": volume_text(leak.usual),
        "usual_from": leak.usual_from,
        "dropped": leak.dropped,
        "cost": money_text(leak.cost),
        "already_billed": money_text(leak.already_billed),
        "adjusted_total": _money(leak.adjusted_total),
        "adjustment_would_help": leak.adjustment_would_help,
        "if_mended": if_mended,
    }


def _review(review: Review) -> shapes.Review:
    return {
        "average": _volume(review.bill.average),
        "kind": review.bill.kind,
        "total": money_text(review.bill.total),
    }


def _plan_step(step: PlanStep) -> shapes.PlanStep:
    return {
        "effective": step.schedule.first_day.isoformat(),
        "status": step.schedule.status,
        "citation": localized(step.schedule, "citation"),
        "kind": step.bill.kind if step.bill else None,
        "total": money_text(step.bill.total) if step.bill else None,
        "change": _money(step.change),
        "whole_total": _money(whole_total(step.case, step.bill)),
        "lacking": list(step.lacking),
    }


def _winter_price(answer: Answer) -> shapes.WinterPrice | None:
    price = answer.winter_price
    year = answer.outlook.year
    if price is None or year is None:
        return None
    return {
        "total": money_text(year.first.bill.total),
        "volume": volume_text(price.measure),
        "amount": money_text(price.amount),
        "on_one_bill": _money(price.on_one_bill),
        "swallowed_by": price.swallowed_by,
    }


def _check(check: Check) -> shapes.Check:
    return {
        "verdict": check.verdict,
        "difference": money_text(check.difference),
        "causes": [
            {"code": cause.code, "text": describe_cause(cause, check)} for cause in check.causes
        ],
        "expected": money_text(check.expected),
        "compared_with": check.compared_with,
        "lacking": check.lacking,
        "worth_a_review": check.is_worth_a_review and not warn_of_the_first_day(check.case),
        "over_year": _money(check.over_year),
        "implied_volume": _volume(check.implied_volume),
    }


def _jump(jump: Jump) -> shapes.Jump:
    return {
        "last_total": money_text(jump.last_total),
        "change": money_text(jump.change),
        "from_use": money_text(jump.from_use),
        "from_rates": money_text(jump.from_rates),
        "old_rates_known": jump.old_rates_known,
        "kind": "maximum" if jump.is_maximum else "bill",
        "total": money_text(jump.total),
    }


def _year(year: Year) -> shapes.Year:
    own = year.takeover
    return {
        "bills": [
            {
                "date": bill.day.isoformat(),
                "kind": bill.kind,
                "total": _money(bill.total),
            }
            for bill in year.bills
        ],
        "known_total": money_text(year.total),
        "own_average_from": own.winter.first_day.isoformat() if own else None,
        "or_from": own.later.first_day.isoformat() if own and own.later else None,
    }


def _timing(dates: Timing, case: Case) -> shapes.Timing:
    own = own_average(case) if case.selection.moved_in else None
    review_from = find_review_date(case.utility, case.selection)
    return {
        "state": dates.state,
        "opens": dates.winter.opens.isoformat(),
        "closes": dates.winter.closes.isoformat(),
        "charge_starts": dates.winter.first_day.isoformat(),
        "approximate": dates.approximate,
        "own_average_from": own.winter.first_day.isoformat() if own else None,
        "may_be_sooner": own is not None and own.may_be_sooner,
        "review_from": review_from.isoformat() if review_from else None,
    }
