"""Sentences on how a winter average is found. They are written from the rule, so they match it."""

from collections.abc import Iterator

from calculator.wording.rounding import describe_average_rounding_rule
from rates.calendar import Winter
from rates.engine import Average, CustomerClass, Window
from rates.engine.units import MONTHS_PER_READING, Unit
from rates.inputs.dates import long_date, month_name
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.figures import count_word, exact_volume, number, percent


def describe_bills_that_count(rule: Average, winter: Winter | None = None) -> str:
    """Return which bills go into the average. If `winter` is given, dates include the year."""
    if rule.window:
        return _describe_bills_in_reading_window(rule.window, winter)
    sentence = ngettext(
        "Your %(months)s bill counts.", "Your %(months)s bills count.", len(rule.months)
    )
    return sentence % {"months": figures.month_list(rule.months)}


def _describe_bills_in_reading_window(window: Window, winter: Winter | None) -> str:
    opens = _format_day_of_year(window.opens)
    closes = _format_day_of_year(window.closes)
    if winter and winter.window:
        opens, closes = map(long_date, winter.window)
    sentence = ngettext(
        "Your first bill read from %(opens)s to %(closes)s counts.",
        "Your first %(count)s bills read from %(opens)s to %(closes)s count.",
        window.bills,
    )
    if window.by == "start":
        sentence = ngettext(
            "Your first bill whose period starts from %(opens)s to %(closes)s counts.",
            "Your first %(count)s bills whose periods start from %(opens)s to %(closes)s count.",
            window.bills,
        )
    return sentence % {"count": count_word(window.bills), "opens": opens, "closes": closes}


def _format_day_of_year(text: str) -> str:
    """Return a day such as "11-15" as "November 15"."""
    month, day = text.split("-")
    return _("%(month)s %(day)s") % {"month": month_name(int(month)), "day": int(day)}


def _find_keep_method_and_bill_count(rule: Average) -> tuple[str | None, int]:
    """Return which bills the rule keeps, such as "lowest", and how many.

    A rule that drops every bill but one is described as keeping that bill.
    """
    leaves_one = len(rule.slots) - rule.drop_highest - rule.drop_lowest == 1
    is_one_sided = bool(rule.drop_highest) != bool(rule.drop_lowest)
    if leaves_one and is_one_sided and (rule.min_bills or 1) == 1:
        if rule.drop_highest:
            return "lowest", 1
        return "highest", 1
    return rule.keep, rule.keep_bills


def label_kept_bills(rule: Average, bills: int) -> str:
    """Return a label such as "the highest of your four bills", or "" if the rule drops bills."""
    keep, count = _find_keep_method_and_bill_count(rule)
    if keep is None or count >= bills:
        return ""
    if keep == "highest":
        words = ngettext(
            "the highest of your %(bills)s bills",
            "the %(count)s highest of your %(bills)s bills",
            count,
        )
    elif keep == "lowest" or count == 1:
        words = ngettext(
            "the lowest of your %(bills)s bills",
            "the %(count)s lowest of your %(bills)s bills",
            count,
        )
    else:
        words = _("the lowest %(count)s in a row of your %(bills)s bills")
    return words % {"count": count_word(count), "bills": count_word(bills)}


def _describe_kept_bills(keep: str, count: int, bills: int) -> str:
    if keep == "highest":
        sentence = ngettext(
            "Only the highest of your %(bills)s bills is used.",
            "Only the %(count)s highest of your %(bills)s bills are used.",
            count,
        )
    elif keep == "lowest" or count == 1:
        sentence = ngettext(
            "Only the lowest of your %(bills)s bills is used.",
            "Only the %(count)s lowest of your %(bills)s bills are used.",
            count,
        )
    else:
        sentence = _("Only the lowest %(count)s in a row of your %(bills)s bills are used.")
    return sentence % {"count": count_word(count), "bills": count_word(bills)}


def describe_dropped_bills(rule: Average) -> Iterator[str]:
    keep, kept_count = _find_keep_method_and_bill_count(rule)
    if keep and kept_count < len(rule.slots):
        yield _describe_kept_bills(keep, kept_count, len(rule.slots))
    else:
        if rule.drop_highest:
            count = rule.drop_highest
            words = ngettext("The highest is dropped.", "The highest %(count)s are dropped.", count)
            yield words % {"count": count}
        if rule.drop_lowest:
            count = rule.drop_lowest
            words = ngettext("The lowest is dropped.", "The lowest %(count)s are dropped.", count)
            yield words % {"count": count}
    if rule.rank_by == "daily_use":
        yield _("Bills are ranked by the water used per day.")


def describe_average_rule(customer: CustomerClass, utility: Profile) -> Iterator[str]:
    """Yield the steps of a class's average, if it has one, in the order in which they apply."""
    rule = customer.average
    if rule is None:
        return
    too_few = _("With fewer, you are billed as new.")
    too_low = _("If it is %(volume)s or less, you are billed as a new account.")
    if customer.sewer_average is None:
        too_few = _("With fewer, you have no average.")
        too_low = _("If it is %(volume)s or less, you have no average.")

    yield describe_bills_that_count(rule)
    yield from _describe_ignored_and_required_bills(rule, utility.unit, too_few)
    yield from _describe_averaging_of_one_winter(rule, MONTHS_PER_READING[utility.billing])
    yield from _describe_adjustments_to_average(rule, utility.unit)
    limits = [
        (rule.too_low, too_low),
        (rule.floor, _("It is never less than %(volume)s.")),
        (rule.cap, _("It is never more than %(volume)s.")),
    ]
    for limit, sentence in limits:
        if limit is not None:
            yield sentence % {"volume": exact_volume(limit, utility.unit)}
    if rule.prorate:
        yield _("It is scaled to the number of days on each bill.")
    months = rule.months_billed
    if months:
        sentence = ngettext(
            "A bill is for that average times %(count)s month.",
            "A bill is for that average times %(count)s months.",
            months,
        )
        yield sentence % {"count": months}


def _describe_ignored_and_required_bills(rule: Average, unit: Unit, too_few: str) -> Iterator[str]:
    if rule.ignore_below:
        sentence = _("A bill under %(volume)s is left out.")
        yield sentence % {"volume": exact_volume(rule.ignore_below, unit)}
    elif rule.ignore_zero:
        yield _("A bill with no use is left out.")
    if rule.min_bills:
        sentence = _("You need at least %(count)s of them.") % {"count": rule.min_bills}
        yield f"{sentence} {too_few}"
    if rule.min_days:
        sentence = _("They must cover at least %(days)s days.") % {"days": rule.min_days}
        yield f"{sentence} {too_few}"
    if rule.bill_floor:
        sentence = _("Each counts as at least %(volume)s.")
        yield sentence % {"volume": exact_volume(rule.bill_floor, unit)}
    yield from describe_dropped_bills(rule)

    keep, _count = _find_keep_method_and_bill_count(rule)
    drops_bills = bool(rule.drop_highest or rule.drop_lowest)
    if rule.min_bills and drops_bills and not keep:
        sentence = ngettext(
            "At least one bill is always kept.",
            "At least %(count)s bills are always kept.",
            rule.min_bills,
        )
        yield sentence % {"count": count_word(rule.min_bills)}


def _describe_averaging_of_one_winter(rule: Average, months: int) -> Iterator[str]:
    if rule.keep:
        most_kept = rule.keep_bills
    else:
        bills_left = len(rule.slots) - rule.drop_highest - rule.drop_lowest
        most_kept = max(bills_left, rule.min_bills or 1)

    if rule.standard_days is not None:
        yield _("The water is divided by the days, to give your average daily use.")
        if rule.standard_days != 1:
            yield _("That is multiplied by %(days)s days.") % {"days": number(rule.standard_days)}
    elif most_kept > 1:
        yield _("The bills are added up and divided by how many there are.")
    if rule.bill_covers and rule.bill_covers != months:
        sentence = ngettext(
            "A winter bill covers %(covers)s months, so that is divided by %(covers)s.",
            "A winter bill covers %(covers)s months, so that is divided by %(covers)s and "
            "multiplied by %(months)s.",
            months,
        )
        yield sentence % {"covers": rule.bill_covers, "months": months}


def _describe_adjustments_to_average(rule: Average, unit: Unit) -> Iterator[str]:
    if rule.winters:
        sentence = _("The average of that number over the last %(count)s winters is taken.")
        if rule.across_winters == "lowest":
            sentence = _("The lowest such number of the last %(count)s winters is taken.")
        yield sentence % {"count": count_word(rule.winters)}
    if rule.factor != 1:
        yield _("%(share)s of that is taken.") % {"share": percent(rule.factor)}
    if rule.add:
        if rule.add > 0:
            sentence = _("Then %(volume)s are added.")
        else:
            sentence = _("Then %(volume)s are taken off.")
        yield sentence % {"volume": exact_volume(abs(rule.add), unit)}
    if rule.round_to is not None:
        yield describe_average_rounding_rule(rule.round_to, rule.rounding, unit)
