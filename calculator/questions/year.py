"""What will my year look like? Each bill of the twelve months from when the average starts."""

from calendar import monthrange
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from django.utils.functional import cached_property

from calculator.questions.timing import charge_start, last_on, next_on
from calculator.questions.variation import varied
from calculator.wording import figures
from calculator.wording.figures import dollars
from rates.engine import Bill, Fraction, Usage, estimate
from rates.engine.exact import ZERO
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.case import Case
from rates.translation import gettext as _

Kind = Literal["bill", "maximum", "depends_on_use", "unknown"]


class Period(NamedTuple):
    day: date
    kind: Kind
    total: Fraction | None = None

    @property
    def words(self) -> str:
        if self.total is None:
            return _("Depends on use") if self.kind == "depends_on_use" else _("Rates not known")
        amount = dollars(self.total)
        return _("At most %(amount)s") % {"amount": amount} if self.kind == "maximum" else amount


@dataclass
class Year:
    periods: list[Period]
    # Each distinct case in the year, its bill, and how many of the year's bills it stands for.
    parts: list[tuple[Case, Bill, int]]

    @cached_property
    def total(self) -> Fraction:
        return sum((bill.total * count for _case, bill, count in self.parts), ZERO)

    @property
    def is_maximum(self) -> bool:
        return self.parts[0][1].kind == "maximum"

    def total_with(self, change: Callable[[Usage], Usage]) -> Fraction:
        totals = (
            estimate(case.schedule, change(case.usage)).total * count
            for case, _bill, count in self.parts
        )
        return sum(totals, ZERO)

    def rows(self) -> list[tuple[str, str]]:
        return [(figures.capitalized(figures.month_and_year(p.day)), p.words) for p in self.periods]

    def sentence(self) -> str:
        known = sum(count for _case, _bill, count in self.parts)
        parts = {
            "first": figures.month_and_year(self.periods[0].day),
            "last": figures.month_and_year(self.periods[-1].day),
            "count": known,
            "total": dollars(self.total),
        }
        if self.is_maximum:
            parts["total"] = _("at most %(amount)s") % {"amount": parts["total"]}
        if known == len(self.periods):
            return _("From %(first)s to %(last)s, your %(count)s bills come to %(total)s.") % parts
        sentence = _("From %(first)s to %(last)s, the bills that can be known come to %(total)s.")
        if any(period.kind == "depends_on_use" for period in self.periods):
            sentence += " " + _("Others depend on the water you use then.")
        return sentence % parts


def year_of(case: Case) -> Year | None:
    """None where no bill of the year can be known without its use."""
    worked: dict[date, tuple[Case, Bill] | None] = {}
    counts: Counter[date] = Counter()
    periods = []
    for day in _bill_days(case):
        schedule = case.utility.schedule_on(day)
        customer = schedule.customer(case.customer.slug) if schedule else None
        if schedule is None or customer is None:
            periods.append(Period(day, "unknown"))
            continue
        start, in_season = schedule.first_day, customer.in_season(day)
        if in_season and start not in worked:
            other = varied(case, schedule, day, use="", credit="", days=_standard_days(case))
            worked[start] = other and (other, estimate(schedule, other.usage))
        if in_season and (found := worked[start]):
            counts[start] += 1
            periods.append(Period(day, found[1].kind, found[1].total))
        else:
            periods.append(Period(day, "depends_on_use"))
    parts = [(*found, counts[start]) for start, found in worked.items() if found]
    return Year(periods, parts) if parts else None


def _standard_days(case: Case) -> str:
    """A prorated bill is taken at its usual length, not at the length of the one in hand."""
    rule = case.customer.average
    is_daily = rule is not None and (rule.standard_days or 0) < 28
    return str(30 * MONTHS_PER_BILL[case.utility.billing]) if is_daily else ""


def _bill_days(case: Case) -> list[date]:
    customer, day = case.customer, case.usage.date
    if customer.average is None:
        return []
    starting = charge_start(case.utility, customer, customer.average)
    looks_ahead = case.projected_months or not customer.in_season(day)
    start = next_on(starting, day) if looks_ahead else last_on(starting, day)
    step = MONTHS_PER_BILL[case.utility.billing]
    # Bills fall on about the same day of the month, and in step with the one in hand.
    first = start.year * 12 + start.month - 1 + (day.day < start.day)
    first += (day.month - 1 - first) % step
    months = (divmod(month, 12) for month in range(first, first + 12, step))
    return [
        date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
        for year, month in months
    ]
