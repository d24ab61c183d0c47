"""An answer as JSON."""

from collections.abc import Collection
from datetime import date

from calculator.answer import Answer
from calculator.api import shapes
from calculator.language import localized
from calculator.questions.check import Check
from calculator.questions.jump import Jump
from calculator.questions.timing import Timing, timing
from calculator.questions.year import Year
from rates.engine import Fraction
from rates.engine.exact import money_text, volume_text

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
            for cut, amount, why, *_words in answer.savings
        ]
    if "leak" in extras:
        body["leak"] = None
        if leak := answer.leak:
            body["leak"] = {
                "month": leak.month,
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
    return {
        "utility": case.utility.slug,
        "customer": case.customer.slug,
        "account": "new" if case.usage.new_account else "established",
        "date": case.usage.date.isoformat(),
        "schedule": {
            "effective": schedule.effective.isoformat() if schedule.effective else None,
            "citation": localized(schedule, "citation"),
        },
        "kind": bill.kind,
        "projected": bool(case.projected_months),
        "unit": case.utility.unit,
        "billing": case.utility.billing,
        "average": _volume(bill.average),
        "billed_volume": _volume(bill.billed_volume),
        "bills": [
            {
                "month": month,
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
        "causes": [{"code": code, "text": text} for code, text in check.causes],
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
                "date": day.isoformat(),
                "kind": kind,
                "total": None if total is None else money_text(total),
            }
            for day, kind, total in year.periods
        ],
        "known_total": money_text(year.total),
    }


def _timing(dates: Timing) -> shapes.Timing:
    return {
        "state": dates.state,
        "opens": dates.opens.isoformat(),
        "closes": dates.closes.isoformat(),
        "charge_starts": dates.charge_starts.isoformat(),
        "approximate": dates.approximate,
    }
