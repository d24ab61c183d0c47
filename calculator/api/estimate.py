"""An answer as JSON."""

from collections.abc import Collection

from calculator.answer import Answer
from calculator.api import shapes
from calculator.cases.doubts import Doubt
from calculator.cases.jump import Jump, RateChange
from calculator.cases.timing import Timing, own_average, timing
from calculator.cases.year import Year
from calculator.questions.check.cause_wording import describe_cause
from calculator.questions.check.change_wording import describe_new_account_last_year
from calculator.questions.check.dates import warn_of_the_first_day
from calculator.questions.check.one_bill import OneBill
from calculator.questions.check.one_bill_advice import warn_of_a_large_amount
from calculator.questions.check.one_bill_wording import compare_with_own_use
from calculator.questions.check.verdict import Check
from calculator.questions.leak.cost import Leak
from calculator.questions.moving.review import Review, find_review_date
from calculator.questions.plan.steps import PlanStep
from calculator.questions.winter.price import Saving
from calculator.wording.estimates import Grounds
from calculator.wording.steps import StepText
from calculator.wording.tables import LineText, get_line_label
from rates.calendar import Winter
from rates.engine import WholeBill
from rates.engine.bill import CountedBill
from rates.engine.exact import Fraction, money_text, volume_text
from rates.inputs.case import Case
from rates.inputs.estimates import Estimate
from rates.inputs.whole import whole_total
from rates.ratefile.schema import Schedule
from rates.translation import localized

EXTRAS = ("year", "rate_changes", "savings", "leak", "timing", "winter_price", "plan")


def estimate_json(answer: Answer, extras: Collection[str]) -> shapes.Estimate:
    body = _bill(answer)
    _add_answers_to_parameters(body, answer)
    _add_extras(body, answer, extras)
    return body


def _add_answers_to_parameters(body: shapes.Estimate, answer: Answer) -> None:
    """Add what a parameter such as `billed` asks for by being given, and any warning about it."""
    if answer.one_bill:
        _add_one_bill(body, answer.one_bill)

    stray = answer.unlikely_volume_warning
    if stray and not any(note.code == stray.code for note in answer.notes):
        _add_note(body, stray.code, stray.text)
    if answer.review:
        body["review"] = _review(answer.review)
    if answer.check:
        body["check"] = _check(answer.check)
    if answer.last_average is not None or answer.last_billed is not None:
        body["jump"] = _jump(answer.jump) if answer.jump else None

    _add_note(body, "moved_in", warn_of_the_first_day(answer.case))
    typed = answer.case.parameters
    if typed.get("last_billed") or typed.get("last_average"):
        _add_note(body, "new_last_year", describe_new_account_last_year(answer))


def _add_one_bill(body: shapes.Estimate, one_bill: OneBill) -> None:
    low, high, exact = one_bill.now.implied
    body["implied"] = {"low": volume_text(low), "high": _volume(high), "exact": exact}

    contradiction = compare_with_own_use(one_bill)
    if contradiction:
        _add_note(body, contradiction.code, contradiction.text)
    _add_note(body, "unlikely_use", warn_of_a_large_amount(one_bill.now))


def _add_extras(body: shapes.Estimate, answer: Answer, extras: Collection[str]) -> None:
    """Add the parts that `include` names. A leak or a move-in date brings its own part too."""
    case = answer.case
    if "year" in extras:
        body["year"] = _year(answer.year) if answer.year else None
    if "rate_changes" in extras:
        body["rate_changes"] = [_rate_change(change) for change in answer.rate_changes]
    if "savings" in extras:
        body["savings"] = [_saving(saving) for saving in answer.savings]

    if "leak" in extras or case.parameters.get("leak"):
        body["leak"] = None
        if answer.leak:
            body["leak"] = _leak(answer.leak)
            _add_usual_use(body, Grounds.from_case(answer.leak.charge.case, answer.leak.estimated))

    if "timing" in extras or case.selection.moved_in:
        dates = timing(case.utility, case.customer, answer.today)
        body["timing"] = _timing(dates, case) if dates else None

    if "winter_price" in extras:
        body["winter_price"] = _winter_price(answer)
        if answer.with_usual_bills_to_come is not answer:
            _add_usual_use(body, answer.with_usual_bills_to_come.grounds)

    if "plan" in extras:
        body["plan"] = [_plan_step(step) for step in answer.plan]


def _add_note(body: shapes.Estimate, code: str, text: str) -> None:
    """Add a note, unless it has nothing to say."""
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
    case = answer.case
    bill = answer.bill
    winter = case.winter
    whole_bill = None
    if answer.whole and answer.whole.bill:
        whole_bill = _whole(answer.whole.bill)

    return {
        "utility": case.utility.slug,
        "customer": case.customer.slug,
        "account": "new" if case.usage.new_account else "established",
        "date": case.usage.date.isoformat(),
        "schedule": _schedule(case.schedule),
        "choices": dict(case.selection.chosen),
        "kind": bill.kind,
        "projected": bool(case.projected),
        "estimated": [_estimated_volume(estimate) for estimate in case.estimated],
        "unit": case.utility.unit,
        "billing": case.utility.billing,
        "average": _volume(bill.average),
        "billed_volume": _volume(bill.billed_volume),
        "bills": [_winter_bill(counted, winter) for counted in bill.winter_bills],
        "steps": [_step(step) for step in answer.every_step],
        "charges": [_charge(line) for line in answer.lines],
        "total": money_text(bill.total),
        "whole_bill": whole_bill,
        "notes": [{"code": note.code, "text": note.text} for note in answer.notes],
        "doubts": [_doubt(doubt) for doubt in answer.doubts],
    }


def _schedule(schedule: Schedule) -> shapes.Schedule:
    return {
        "effective": schedule.effective.isoformat() if schedule.effective else None,
        "citation": localized(schedule, "citation"),
    }


def _estimated_volume(estimate: Estimate) -> shapes.EstimatedVolume:
    return {"parameter": estimate.parameter, "value": volume_text(estimate.volume)}


def _winter_bill(counted: CountedBill, winter: Winter | None) -> shapes.WinterBill:
    month = counted.bill.month
    return {
        "month": month,
        "year": winter.bill(month).year if winter else None,
        "use": volume_text(counted.bill.volume),
        "days": counted.bill.days,
        "counted": volume_text(counted.volume),
        "status": counted.fate,
    }


def _step(step: StepText) -> shapes.Step:
    return {
        "mark": step.mark,
        "label": step.label,
        "working": step.arithmetic or step.shown,
        "value": volume_text(step.value),
        "shown": f"{step.shown} {step.unit}",
    }


def _charge(line: LineText) -> shapes.Charge:
    return {"label": line.label, "amount": money_text(line.amount)}


def _rate_change(change: RateChange) -> shapes.RateChange:
    return {
        "effective": change.effective.isoformat(),
        "old_total": money_text(change.old_total),
        "new_total": money_text(change.new_total),
    }


def _saving(saving: Saving) -> shapes.Saving:
    return {
        "percent_less": volume_text(saving.cut * 100),
        "amount": money_text(saving.amount),
        "swallowed_by": saving.swallowed_by,
    }


def _whole(bill: WholeBill) -> shapes.WholeBill:
    return {
        "services": [
            {
                "service": service,
                "charges": [
                    {"label": get_line_label(line), "amount": money_text(line.amount)}
                    for line in lines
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
    year = answer.with_usual_bills_to_come.year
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
        "worth_a_review": check.is_worth_a_review,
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
