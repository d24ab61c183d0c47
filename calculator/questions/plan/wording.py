"""The headline and the tables of the new rates page."""

from typing import NamedTuple

from calculator.answer import Answer
from calculator.charts import make_coming_rates_chart
from calculator.questions.plan.steps import PlanStep, list_baseline_index_per_schedule
from calculator.screen import Result
from calculator.wording.estimates import NO_AMOUNT
from calculator.wording.headline import Headline
from calculator.wording.summary import format_dollars_or_at_most
from rates.engine.exact import Fraction
from rates.inputs.dates import long_date, month_and_year, month_name
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures
from rates.wording.figures import dollars, signed_dollars


class PlanRow(NamedTuple):
    when: str
    is_proposed: bool
    total: str
    change: str = ""
    share: str = ""


def build_no_coming_rates_result() -> Result:
    after = _("When some are proposed or adopted, this page shows what they cost.")
    return Result(Headline(NO_AMOUNT, _("No new rates are on file"), after=after), {"rows": []})


def build_coming_rates_result(answer: Answer, is_typical: bool) -> Result:
    schedules = [step.schedule for step in answer.plan]
    proposals = [schedule for schedule in schedules if schedule.status == "proposed"]
    hearings = [localized(schedule, "hearing") for schedule in proposals]
    citations = [localized(schedule, "citation") for schedule in schedules]
    now = PlanRow(
        _("Now"), False, format_dollars_or_at_most(answer.bill.total, answer.bill.kind == "maximum")
    )
    details = {
        "is_typical": is_typical,
        "chart": make_coming_rates_chart(answer),
        "rows": [now, *map(_make_coming_schedule_table_row, answer.plan)],
        "whole": _describe_whole_bill_per_schedule(answer),
        "hearings": _remove_blanks_and_repeats(hearings),
        "citations": "; ".join(_remove_blanks_and_repeats(citations)),
        "sources": _remove_blanks_and_repeats([schedule.source_url for schedule in schedules]),
    }
    return Result(_make_coming_rates_headline(answer), details)


def _remove_blanks_and_repeats(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, texts)))


def _make_coming_rates_headline(answer: Answer) -> Headline:
    step = answer.plan[0]
    standing = _("Adopted")
    if step.schedule.status == "proposed":
        standing = _("Proposed, and not adopted yet")
    day = {"day": long_date(step.schedule.first_day)}
    if step.bill is None:
        words = _("The rates from %(day)s go by other numbers. Enter them in the form.")
        if "customer" in step.lacking:
            words = _("The rates from %(day)s do not have this kind of account. Ask your utility.")
        return Headline(answer.grounds, words % day, after=standing, tone="warm")

    # Translators: "answer" is an amount in large type, with a period such as "a month" beside it.
    sentence = _("%(answer)s from %(day)s, if your water use stays the same.")
    if step.bill.kind == "maximum" and step.change is not None:
        sentence = _(
            "%(answer)s in the most you can be billed from %(day)s, if your water use stays the "
            "same."
        )
    elif step.bill.kind == "maximum":
        sentence = _("%(answer)s at most, from %(day)s, if your water use stays the same.")

    parts = {**day, "standing": standing, "answer": dollars(step.bill.total)}
    if step.change is not None:
        parts["answer"] = signed_dollars(step.change)
    return Headline.from_sentence(
        answer.grounds,
        "%(standing)s " + sentence,
        parts,
        per=answer.summary.period,
        after=_describe_which_month_amounts_are_for(answer),
    )


def _describe_which_month_amounts_are_for(answer: Answer) -> str:
    """Return which month the amounts are for, or "" if no schedule has a season."""
    cases = [answer.case]
    cases += [step.case for step in answer.plan if step.case]
    if not any(case.customer.has_season for case in cases):
        return ""
    sentence = _("These amounts are for a bill in %(month)s. Other months may go by another rule.")
    return sentence % {"month": month_name(answer.case.usage.date.month)}


def _describe_whole_bill_per_schedule(answer: Answer) -> tuple[str, list[PlanRow]] | None:
    """Return a sentence on the use that is assumed, and a row for each schedule's whole bill."""
    use, totals = answer.whole_bills_under_coming_rates
    if all(total is None for total in totals):
        return None

    rows = [_make_whole_bill_row(PlanRow(_("Now"), False, ""), totals[0], None)]
    positions = list_baseline_index_per_schedule([step.schedule for step in answer.plan])
    for step, total, position in zip(answer.plan, totals[1:], positions, strict=True):
        rows.append(
            _make_whole_bill_row(_make_coming_schedule_table_row(step), total, totals[position])
        )
    about = _("With the other charges, if you use %(volume)s on a bill.")
    return about % {"volume": figures.volume(use, answer.case.utility.unit)}, rows


def _make_whole_bill_row(
    dated: PlanRow, total: Fraction | None, before: Fraction | None
) -> PlanRow:
    if total is None:
        return PlanRow(dated.when, dated.is_proposed, _("Not known"))
    row = PlanRow(dated.when, dated.is_proposed, dollars(total))
    if before is not None:
        row = row._replace(change=signed_dollars(total - before))
    if before is not None and before > 0 and total != before:
        row = row._replace(share=figures.signed_percent(total / before - 1))
    return row


def _make_coming_schedule_table_row(step: PlanStep) -> PlanRow:
    when = figures.capitalized(month_and_year(step.schedule.first_day))
    row = PlanRow(when, step.schedule.status == "proposed", _("Not known"))
    if step.bill:
        row = row._replace(
            total=format_dollars_or_at_most(step.bill.total, step.bill.kind == "maximum")
        )
    if step.change is not None:
        row = row._replace(change=signed_dollars(step.change))
    if step.share:
        row = row._replace(share=figures.signed_percent(step.share))
    return row
