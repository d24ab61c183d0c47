"""The whole bill in words: by service, each line with its sum, and each service's share."""

from itertools import product
from typing import NamedTuple

from calculator.wording.prices import chosen_words, edge_words, service_name
from calculator.wording.tables import WordedLine, line_label, sum_of
from rates.engine import Line, WholeBill
from rates.engine.charges import charge_line
from rates.engine.exact import ZERO, Fraction, Rounding, decimal_text, round_to
from rates.inputs.case import Case
from rates.inputs.whole import Whole
from rates.translation import gettext as _
from rates.wording import figures

_DIRECTIONS: tuple[Rounding, ...] = ("half_up", "up", "down")


class WordedService(NamedTuple):
    code: str
    name: str
    total: Fraction
    # The sewer has none here, since its lines stand above.
    lines: list[WordedLine]
    share: str
    # Its part of the bar, in percent of the width.
    x: str
    width: str


class WordedWhole(NamedTuple):
    # What it is for, or else why it cannot be given.
    about: str
    services: list[WordedService]
    total: Fraction | None = None


def worded_whole(case: Case, whole: Whole) -> WordedWhole:
    if whole.bill is None:
        return WordedWhole(what_is_lacking(case, whole), [])
    about = ""
    if whole.usage.use is not None:
        volume = {"volume": figures.exact_volume(whole.usage.use, case.utility.unit)}
        about = _("For %(volume)s used on this bill.") % volume
    if whole.average is not None and case.customer.basis == "actual":
        average = {"volume": figures.volume(whole.average, case.utility.unit)}
        about += " " + _("Its tiers go by your winter average of %(volume)s.") % average
    return WordedWhole(
        about.strip(), _services(case._replace(usage=whole.usage), whole.bill), whole.bill.total
    )


def what_is_lacking(case: Case, whole: Whole) -> str:
    has_no_winter = not case.usage.bills and case.usage.average is None
    if (
        whole.lacking[0] == "average"
        and case.selection.needs.winter == "optional"
        and has_no_winter
    ):
        return _("Enter all of your winter bills to see the other charges and the total.")
    return {
        "average": _("Water is priced from a winter average, and these numbers give none."),
        "use": _("Enter the water use on this bill to see the other charges and the total."),
        "units": _("Enter the number of living units to see the other charges and the total."),
    }[whole.lacking[0]]


def _services(case: Case, bill: WholeBill) -> list[WordedService]:
    # A credit has no length, so shares are of what is charged.
    charged = sum((max(each.total, ZERO) for each in bill.services), ZERO)
    worded, start = [], ZERO
    for service, lines, total in bill.services:
        share = total / charged if total > 0 else ZERO
        shown = [line for line in lines if service != "sewer" and (line.quantity or line.amount)]
        worded.append(
            WordedService(
                service,
                service_name(service),
                total,
                [WordedLine(line_label(line), _working(case, line), line.amount) for line in shown],
                figures.rounded_percent(share) if share else "",
                f"{decimal_text(start * 100, 2)}%",
                f"{decimal_text(share * 100, 2)}%",
            )
        )
        start += share
    return worded


def _working(case: Case, line: Line) -> str:
    charge = line.charge
    assert charge is not None
    if charge.kind == "volume":
        divided = "" if charge.per == 1 else f" ÷ {figures.number(charge.per)}"
        volume = _enough_digits(line)
        working = f"{volume}{divided} × {figures.dollars(charge.price)}"
    elif charge.kind == "band":
        start, end = edge_words(charge, case.utility.unit)
        parts = (_("over %(volume)s") % {"volume": start}, _("up to %(volume)s") % {"volume": end})
        said = (part for part, edge in zip(parts, (start, end), strict=True) if edge)
        working = figures.capitalized(", ".join(said))
    else:
        working = sum_of(charge, line.quantity, case)
    choices = [choice for choice in case.schedule.choices if choice.slug in charge.when]
    return ": ".join(filter(None, (chosen_words(choices, case.usage.chosen), working)))


def _enough_digits(line: Line) -> str:
    """A tier from an average may have endless digits. These are enough to give its amount."""
    assert line.charge is not None
    charge, volume = line.charge, line.quantity * line.charge.per
    for places, direction in product(range(0 if volume.denominator == 1 else 2, 12), _DIRECTIONS):
        shown = round_to(volume, Fraction(1, 10**places), direction)
        if charge_line(charge, shown / charge.per).amount == line.amount:
            break
    return decimal_text(shown, places, commas=True)
