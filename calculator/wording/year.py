"""The year, the savings, a possible leak and the utility's dates, in words."""

from calculator.questions.savings import Leak, Saving
from calculator.questions.timing import Timing
from calculator.questions.year import DatedBill, Year
from calculator.wording.averaging import bills_that_count
from rates.calendar import Winter
from rates.engine import CustomerClass
from rates.engine.exact import Fraction
from rates.inputs.dates import long_date, month_and_year, slot_name
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.figures import dollars


def year_sentences(year: Year) -> str:
    known, case = year.known, year.first.case
    parts = {
        "first": month_and_year(year.bills[0].day),
        "last": month_and_year(year.bills[-1].day),
        "count": len(known),
        "each": _amount(known[0].total, year.is_maximum),
        "total": _amount(year.total, year.is_maximum),
    }
    if len(year.bills) == 1:
        sentences = [_("Your one bill for the year is %(total)s.")]
    elif len(known) < len(year.bills):
        sentences = [
            ngettext(
                "From %(first)s to %(last)s, the one bill that can be known is %(total)s.",
                "From %(first)s to %(last)s, the %(count)s bills that can be known come to "
                "%(total)s.",
                len(known),
            )
        ]
    else:
        sentences = [_("From %(first)s to %(last)s, your %(count)s bills come to %(total)s.")]
    if len(known) > 1 and len({bill.total for bill in known}) == 1:
        sentences.append(_("Each is %(each)s."))
    kinds = {entry.kind for entry in year.bills}
    if "depends_on_use" in kinds:
        sentences.append(_("Others depend on the water you use."))
    if "unknown" in kinds:
        sentences.append(_("Some are at rates that are not on file, or that need other figures."))
    if case.selection.needs.days:
        sentences.append(_("A bill whose days you did not enter is taken at its usual length."))
    sentences.append(_("This uses the rates published so far."))
    takeover = _takeover(year.takeover, case.customer) if year.takeover else ""
    return f"{' '.join(sentences) % parts} {takeover}".strip()


def _takeover(winter: Winter, customer: CustomerClass) -> str:
    return _(
        "Your own %(average)s takes over in %(starts)s if you have service here for the winter "
        "from %(opens)s. Otherwise it may be a year later."
    ) % {
        "average": figures.average_name(customer),
        "starts": month_and_year(winter.first_day),
        "opens": month_and_year(winter.opens),
    }


def _amount(amount: Fraction, is_maximum: bool) -> str:
    return _("at most %(amount)s") % {"amount": dollars(amount)} if is_maximum else dollars(amount)


def year_rows(year: Year) -> list[tuple[str, str]]:
    return [(figures.capitalized(month_and_year(bill.day)), _row(bill)) for bill in year.bills]


def _row(bill: DatedBill) -> str:
    if bill.total is None:
        return _("Depends on use") if bill.kind == "depends_on_use" else _("Not known")
    return figures.capitalized(_amount(bill.total, bill.kind == "maximum"))


def _over_the_year(year: Year, amount: Fraction) -> str:
    """The amount, with the bills that it is spread over."""
    counted = sum(entry.worked is not None for entry in year.touched)
    words = dollars(abs(amount))
    if year.is_maximum:
        words = _("up to %(amount)s") % {"amount": words}
    if counted >= len(year.bills) and all(entry.kind != "unknown" for entry in year.bills):
        return _("%(amount)s a year") % {"amount": words}
    return ngettext(
        "%(amount)s on the one bill that can be known",
        "%(amount)s on the %(count)s bills that can be known",
        counted,
    ) % {"amount": words, "count": counted}


def saving_words(saving: Saving, year: Year) -> str:
    subject = _("Using %(share)s less in winter")
    if year.first.case.usage.average is not None:
        subject = _("An average that is %(share)s lower")
    effect = _("saves %(amount)s.") if saving.amount > 0 else _("would add %(amount)s.")
    if saving.swallowed_by:
        effect = {
            "cap": _("saves $0.00: you would still be at the cap."),
            "floor": _("saves $0.00: you are already at the minimum."),
            "base_rate": _("saves $0.00: the base rate already covers your use."),
            "rounding": _("saves $0.00: the change is lost in rounding."),
            "band": _("saves $0.00: you would stay in the same band."),
            "other": _("saves $0.00 at these rates."),
        }[saving.swallowed_by]
    parts = {"share": figures.percent(saving.cut), "amount": _over_the_year(year, saving.amount)}
    return f"{subject} {effect}" % parts


def what_is_counted(year: Year) -> str:
    """Which bills the savings and a leak's cost take in, and which they leave out."""
    case, sentences = year.first.case, [_("These are sewer charges only.")]
    if any(entry.worked for entry in year.own_bills):
        sentences.append(_("They include your winter bills, which are billed on use."))
    has_bills_in_season = case.winter and len(year.own_bills) < len(case.winter.bills)
    is_lesser = case.customer.basis == "lesser" and has_bills_in_season
    if is_lesser or not all(entry.worked for entry in year.own_bills):
        sentences.append(
            _("Winter bills that cannot be worked out from your figures may change too.")
        )
    if case.customer.average and case.customer.average.winters:
        sentences.append(_("This winter counts in later years too, which is left out."))
    return " ".join(sentences)


def leak_words(leak: Leak, year: Year) -> str:
    case = year.first.case
    sentences = [_("Your %(month)s bill stands far above the others, which can mean a leak.")]
    if leak.dropped:
        sentences.append(_("It is dropped from your average."))
    if leak.cost <= 0:
        sentences.append(_("With a usual bill of %(usual)s, these charges would be no lower."))
    elif leak.dropped:
        sentences.append(_("Even so, against a usual bill of %(usual)s it adds %(amount)s."))
    else:
        sentences.append(_("Against a usual bill of %(usual)s, it adds %(amount)s."))
    slot = case.winter.bill(leak.slot) if case.winter and not leak.slot.isdigit() else None
    return " ".join(sentences) % {
        "month": month_and_year(slot.month) if slot else slot_name(leak.slot),
        "usual": figures.volume(leak.usual, case.utility.unit),
        "amount": _over_the_year(year, leak.cost),
    }


def timing_sentences(timing: Timing, customer: CustomerClass) -> str:
    winter, rule = timing.winter, customer.average
    assert rule is not None
    parts = {
        "opens": long_date(winter.opens),
        "closes": long_date(winter.closes),
        "starts": long_date(winter.first_day),
        "month": month_and_year(winter.first_day),
        "average": figures.average_name(customer),
    }
    standing = {
        "open": _("The winter period is open now, until %(closes)s."),
        "closed": _("The winter period closed on %(closes)s."),
        "upcoming": _("The next winter period opens on %(opens)s and closes on %(closes)s."),
    }[timing.state]
    start = _("Your new %(average)s applies from %(starts)s.")
    if winter.start_is_approximate and not customer.season:
        start = _("Your new %(average)s probably applies from %(month)s.")
    sentences = [standing % parts, bills_that_count(rule, winter), start % parts]
    if timing.approximate:
        sentences.append(approximate_dates())
    return " ".join(sentences)


def approximate_dates() -> str:
    return _("These dates are approximate: they go by the bills’ months, not by your meter’s days.")
