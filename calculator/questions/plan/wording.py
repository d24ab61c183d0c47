"""New rates, step by step, in words."""

from typing import NamedTuple

from calculator.answer import Answer
from calculator.cases.variation import bill_of, varied
from calculator.questions.plan.steps import PlanStep, list_compared_positions
from calculator.wording.summary import amount_words
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import typical_use
from rates.inputs.numbers import to_typed_places
from rates.inputs.reader import Reader
from rates.inputs.whole import whole_total
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures
from rates.wording.figures import signed_dollars


class PlanRow(NamedTuple):
    when: str
    is_proposed: bool
    total: str
    change: str = ""
    share: str = ""


class WordedPlan(NamedTuple):
    standing: str
    # The first step's change, or its amount. Blank where neither is known.
    figure: str
    after: str
    rows: list[PlanRow]
    hearings: list[str]
    citations: str


def worded_plan(answer: Answer) -> WordedPlan:
    steps, bill = answer.plan, answer.bill
    first = steps[0]
    now = PlanRow(_("Now"), False, amount_words(bill.total, bill.kind == "maximum"))
    is_proposed = first.schedule.status == "proposed"
    proposals = [step.schedule for step in steps if step.schedule.status == "proposed"]
    return WordedPlan(
        _("Proposed, and not adopted yet") if is_proposed else _("Adopted"),
        _figure(first),
        _after(first) % {"day": long_date(first.schedule.first_day)},
        [now, *map(_row, steps)],
        list(dict.fromkeys(filter(None, (localized(each, "hearing") for each in proposals)))),
        "; ".join(dict.fromkeys(localized(step.schedule, "citation") for step in steps)),
    )


def whole_plan(answer: Answer) -> tuple[str, list[PlanRow]] | None:
    """The whole bill at each step, and the use that it is for: this bill's, or else a usual one."""
    case, steps = answer.case, answer.plan
    typed = Reader(case.utility, case.parameters).volume("use")
    use = to_typed_places(
        typed if typed is not None else answer.bill.billed_volume or typical_use(case.utility)
    )
    whens = [(_("Now"), False), *((row.when, row.is_proposed) for row in map(_row, steps))]
    cases = [varied(case, each, use=use) for each in (case.schedule, *(s.schedule for s in steps))]
    totals = [whole_total(each, bill_of(each)) for each in cases]
    if all(total is None for total in totals):
        return None
    positions = list_compared_positions([step.schedule for step in steps])
    earlier = [None, *(totals[position] for position in positions)]
    rows = []
    for (when, is_proposed), before, total in zip(whens, earlier, totals, strict=True):
        row = PlanRow(
            when, is_proposed, _("Not known") if total is None else figures.dollars(total)
        )
        if total is not None and before is not None:
            share = figures.signed_percent(total / before - 1) if 0 < before != total else ""
            row = row._replace(change=signed_dollars(total - before), share=share)
        rows.append(row)
    about = _("With the other charges, if you use %(volume)s on a bill.")
    return about % {"volume": figures.volume(use, case.utility.unit)}, rows


def _figure(step: PlanStep) -> str:
    if step.change is not None:
        return signed_dollars(step.change)
    return figures.dollars(step.bill.total) if step.bill else ""


def _after(step: PlanStep) -> str:
    if "customer" in step.lacking:
        return _("The rates from %(day)s do not have this kind of account. Ask your utility.")
    if step.bill is None:
        return _("The rates from %(day)s go by other figures. Enter them in the form.")
    if step.bill.kind == "maximum" and step.change is not None:
        return _("in the most you can be billed from %(day)s, if your water use stays the same.")
    if step.bill.kind == "maximum":
        return _("at most, from %(day)s, if your water use stays the same.")
    return _("from %(day)s, if your water use stays the same.")


def _row(step: PlanStep) -> PlanRow:
    when = figures.capitalized(month_and_year(step.schedule.first_day))
    row = PlanRow(when, step.schedule.status == "proposed", _("Not known"))
    if step.bill:
        row = row._replace(total=amount_words(step.bill.total, step.bill.kind == "maximum"))
    if step.change is not None:
        row = row._replace(change=signed_dollars(step.change))
    if step.share:
        row = row._replace(share=figures.signed_percent(step.share))
    return row
