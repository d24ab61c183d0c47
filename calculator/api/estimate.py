"""An answer as JSON."""

from collections.abc import Collection
from datetime import date

from calculator.answer import Answer
from calculator.api import shapes
from calculator.questions.check import Check
from calculator.questions.jump import Jump
from calculator.questions.timing import Timing, timing
from calculator.questions.year import Year
from calculator.wording.check import cause_words
from rates.engine.exact import Fraction, money_text, volume_text
from rates.translation import localized

EXTRAS = ("year", "rate_changes", "savings", "leak", "timing")


def estimate_json(answer: Answer, extras: Collection[str], today: date) -> shapes.Estimate:
    body = _bill(answer)
    if answer.check:
        body["check"] = _check(answer.check)
    if answer.last_average is not None:
        body["jump"] = _jump(answer.jump) if answer.jump else None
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
    if "leak" in extras:
        body["leak"] = None
        if leak := answer.leak:
            body["leak"] = {
                "month": leak.slot,
                "usual": volume_text(leak.usual),
                "dropped": leak.dropped,
                "cost": money_text(leak.cost),
            }
    if "timing" in extras:
        dates = timing(answer.case.utility, answer.case.customer, today)
        body["timing"] = _timing(dates) if dates else None
    return body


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
            for step in answer.steps
        ],
        "charges": [
            {"label": line.label, "amount": money_text(line.amount)} for line in answer.lines
        ],
        "total": money_text(bill.total),
        "notes": [{"code": note.code, "text": note.text} for note in answer.notes],
    }


def _check(check: Check) -> shapes.Check:
    return {
        "verdict": check.verdict,
        "difference": money_text(check.difference),
        "causes": [
            {"code": cause.code, "text": cause_words(cause, check)} for cause in check.causes
        ],
        "expected": money_text(check.bill.total),
        "lacking": check.lacking,
        "worth_a_review": check.is_worth_a_review,
        "over_year": None if check.over_year is None else money_text(check.over_year),
        "implied_volume": _volume(check.implied_volume),
    }


def _jump(jump: Jump) -> shapes.Jump:
    return {
        "last_total": money_text(jump.last_total),
        "change": money_text(jump.change),
        "from_use": money_text(jump.from_use),
        "from_rates": money_text(jump.from_rates),
        "old_rates_known": jump.old_rates_known,
    }


def _year(year: Year) -> shapes.Year:
    return {
        "bills": [
            {
                "date": bill.day.isoformat(),
                "kind": bill.kind,
                "total": None if bill.total is None else money_text(bill.total),
            }
            for bill in year.bills
        ],
        "known_total": money_text(year.total),
        "own_average_from": year.takeover.first_day.isoformat() if year.takeover else None,
    }


def _timing(dates: Timing) -> shapes.Timing:
    return {
        "state": dates.state,
        "opens": dates.winter.opens.isoformat(),
        "closes": dates.winter.closes.isoformat(),
        "charge_starts": dates.winter.first_day.isoformat(),
        "approximate": dates.approximate,
    }
