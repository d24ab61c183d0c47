"""Which bills count, and when? Where a day stands in the utility's year."""

from calendar import monthrange
from datetime import date
from typing import Literal, NamedTuple

from calculator.wording import figures
from calculator.wording.rules import bills_that_count
from rates.engine import Average, CustomerClass
from rates.engine.units import MONTHS, MONTHS_PER_BILL, month_number
from rates.inputs.dates import long_date
from rates.ratefile.schema import Utility
from rates.translation import gettext as _

DayOfYear = tuple[int, int]
_COMMON_YEAR = 2001


class Timing(NamedTuple):
    state: Literal["upcoming", "open", "closed"]
    opens: date
    closes: date
    charge_starts: date
    # True where staff gave no dates, and these go by the months of the bills.
    approximate: bool
    sentences: list[str]


def timing(utility: Utility, customer: CustomerClass, today: date) -> Timing | None:
    """The winter whose new charge is the next to start, or one that is already open."""
    rule = customer.average
    if rule is None:
        return None
    opening, closing = _winter(utility, rule)
    closes = next_on(closing, today)
    previous = closes.replace(year=closes.year - 1)
    starting = charge_start(utility, customer, rule)
    state: Literal["upcoming", "open", "closed"] = "upcoming"
    if last_on(opening, closes) <= today:
        state = "open"
    elif today < next_on(starting, previous):
        state, closes = "closed", previous
    opens, starts = last_on(opening, closes), next_on(starting, closes)
    found = Timing(state, opens, closes, starts, not utility.winter_opens, [])
    return found._replace(sentences=_sentences(found, customer, rule))


def charge_start(utility: Utility, customer: CustomerClass, rule: Average) -> DayOfYear:
    if utility.charge_starts:
        return _day_of_year(utility.charge_starts)
    after = month_number(rule.months[-1])
    following = (MONTHS[(after + ahead) % 12] for ahead in range(12))
    first = next(month for month in following if not customer.season or month in customer.season)
    return month_number(first), 1


def next_on(day_of_year: DayOfYear, start: date) -> date:
    day = date(start.year, *day_of_year)
    return day if day >= start else day.replace(year=day.year + 1)


def last_on(day_of_year: DayOfYear, end: date) -> date:
    day = date(end.year, *day_of_year)
    return day if day <= end else day.replace(year=day.year - 1)


def _day_of_year(text: str) -> DayOfYear:
    month, day = text.split("-")
    return int(month), int(day)


def _winter(utility: Utility, rule: Average) -> tuple[DayOfYear, DayOfYear]:
    if utility.winter_opens:
        return _day_of_year(utility.winter_opens), _day_of_year(utility.winter_closes)
    first = (month_number(rule.months[0]) - MONTHS_PER_BILL[utility.billing]) % 12 + 1
    last = month_number(rule.months[-1])
    return (first, 1), (last, monthrange(_COMMON_YEAR, last)[1])


def _sentences(found: Timing, customer: CustomerClass, rule: Average) -> list[str]:
    parts = {
        "opens": long_date(found.opens),
        "closes": long_date(found.closes),
        "starts": long_date(found.charge_starts),
        "average": figures.average_name(customer),
    }
    if found.state == "open":
        standing = _("The winter period is open now, until %(closes)s.")
    elif found.state == "closed":
        standing = _("The winter period closed on %(closes)s.")
    else:
        standing = _("The next winter period opens on %(opens)s and closes on %(closes)s.")
    sentences = [
        standing % parts,
        bills_that_count(rule),
        _("Your new %(average)s applies from %(starts)s.") % parts,
    ]
    if found.approximate:
        sentences.append(_("These dates go by the bills’ months. Your meter may be read earlier."))
    return sentences
