"""The notes and warnings that are shown beside one bill."""

from collections.abc import Iterable, Iterator
from datetime import date

from calculator.cases.doubts import find_last_confirmed_date_if_stale
from calculator.cases.plausibility import (
    UnitlessVolumes,
    find_max_plausible_monthly_gallons,
    find_misdated_readings,
    get_typed_volumes,
    to_gallons_a_month,
    was_typed_without_unit,
)
from calculator.wording.averaging import describe_bills_that_count
from calculator.wording.estimates import Grounds
from rates.engine import Average, Bill
from rates.engine.exact import Fraction
from rates.engine.units import (
    DAYS_A_MONTH,
    MONTHS_PER_BILL,
    MONTHS_PER_READING,
    SMALL_UNITS,
    usual_days,
)
from rates.inputs.case import Case, read_case
from rates.inputs.dates import long_date, slot_name
from rates.inputs.likely import TOO_LITTLE, TOO_MUCH, are_likely_days
from rates.inputs.reader import InvalidInput, Reader
from rates.ratefile.schema import Example, Schedule, Utility
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import dollars
from rates.wording.note import Note


def list_bill_notes_and_warnings(case: Case, bill: Bill) -> list[Note]:
    notes = [
        *_warn_of_unlikely_volumes(case),
        *_warn_of_unlikely_days(case),
        *_warn_of_misdated_readings(case),
        *_make_notes_on_estimated_volumes(Grounds.from_case(case)),
        *_explain_why_billed_as_new(case, bill),
        *_describe_assumptions_for_blanks(case, bill),
        *_note_differences_from_rate_notice(case, bill),
    ]
    for remark in case.schedule.remarks:
        if remark.when == "always" or remark.when in bill.facts:
            notes.append(Note(remark.kind, localized(remark, "text")))

    schedule_note = localized(case.schedule, "notes")
    if schedule_note:
        notes.append(Note("schedule_note", schedule_note))
    old_rates_warning = warn_of_old_rates(case.utility, case.schedule, case.usage.date)
    if old_rates_warning:
        notes.append(Note("stale_rates", old_rates_warning))
    return [*notes, Note("estimate", _("This is an estimate, not your utility’s bill."))]


def _make_notes_on_estimated_volumes(grounds: Grounds) -> list[Note]:
    if not grounds.estimates:
        return []
    if grounds.case is not None and grounds.case.projected:
        return [Note("projection", grounds.assumptions_text)]
    return [Note("estimated", grounds.assumptions_text)]


def warn_of_unlikely_unitless_volume(case: Case, names: Iterable[str]) -> list[Note]:
    """Return a warning if any of the named parameters holds an unlikely volume with no unit.

    This check is for volumes that the bill itself may not use, such as the usual use.
    """
    reader = Reader(case.utility, case.parameters)
    most = find_max_plausible_monthly_gallons(case)
    for name in names:
        volume = reader.volume(name)
        if not volume or not was_typed_without_unit(case, name):
            continue
        if not TOO_LITTLE <= to_gallons_a_month(case, "use", volume) <= most:
            sentence = _(
                "You entered %(volume)s, which is unlikely for one bill. Check the unit. If it is "
                "right, type the unit after the number."
            )
            parts = {"volume": figures.volume(volume, case.utility.unit)}
            return [Note("unit_slip", sentence % parts)]
    return []


def warn_of_old_rates(utility: Utility, schedule: Schedule, day: date) -> str:
    confirmed = find_last_confirmed_date_if_stale(utility, schedule, day)
    if confirmed is None:
        return ""
    sentence = _("These rates were last confirmed on %(date)s, so they may have changed.")
    if confirmed != utility.confirmed:
        sentence = _(
            "These rates date from %(date)s and have not been confirmed since, so they may have "
            "changed."
        )
    return sentence % {"date": long_date(confirmed)}


def describe_difference_from_notice(example: Example) -> str:
    if example.printed is None:
        return localized(example, "difference_note")

    if example.total is None:
        printed = figures.number(example.printed)
        ours = figures.number(example.average or Fraction(0))
    else:
        printed = dollars(example.printed)
        ours = dollars(example.total)
    parts = {"printed": printed, "ours": ours}
    sentence = _("For this example the notice prints %(printed)s, and we get %(ours)s.") % parts
    return f"{sentence} {localized(example, 'difference_note')}".strip()


def _note_differences_from_rate_notice(case: Case, bill: Bill) -> Iterator[Note]:
    for example in case.schedule.examples:
        is_misprinted = example.printed is not None and example.total in (None, bill.total)
        if is_misprinted and _case_matches_stored_example(case, example):
            yield Note("known_difference", describe_difference_from_notice(example))


def _case_matches_stored_example(case: Case, example: Example) -> bool:
    """Return True if the case has the same numbers as the example, however they were typed."""
    if {**case.parameters, "date": ""} == example.inputs | {"date": ""}:
        # The link to an example sends its inputs unchanged, so they need not be read again.
        return True
    try:
        stored = read_case(case.utility, example.inputs, case.usage.date, case.schedule)
    except InvalidInput:
        return False
    return stored.usage._replace(date=case.usage.date) == case.usage


def _explain_why_billed_as_new(case: Case, bill: Bill) -> Iterator[Note]:
    rule = case.customer.sewer_average
    if rule is None or case.winter is None:
        return
    reasons = {
        "too_few_bills": _(
            "An average needs %(count)s or more winter bills that count, so this is "
            "billed as a new account."
        ),
        "too_few_days": _(
            "An average needs winter bills that cover %(days)s days or more, so this is "
            "billed as a new account."
        ),
        "too_low": _("Your average is too low to count, so this is billed as a new account."),
    }
    for fact in reasons.keys() & bill.facts:
        parts = {"count": rule.min_bills or 1, "days": rule.min_days}
        yield Note("billed_as_new", reasons[fact] % parts)


def _describe_assumptions_for_blanks(case: Case, bill: Bill) -> Iterator[Note]:
    """Yield a note for each assumption that was made in place of a blank field."""
    rule = case.customer.sewer_average
    usage = case.usage
    if not usage.days:
        if rule and rule.prorate and bill.average is not None:
            yield Note("not_prorated", _describe_assumed_days(rule))
        if any(line.charge and line.charge.per_days for line in bill.lines):
            sentence = _(
                "Charges by the day are for %(days)s days. Enter your bill’s days for their "
                "exact amount."
            )
            yield Note("not_prorated", sentence % {"days": usual_days(usage.billing)})
    if case.has_calendar_days:
        sentence = _("The days that you left blank are the calendar’s, so your bill may differ.")
        yield Note("calendar_days", sentence)
    if rule and case.selection.entry == "bills" and usage.bills:
        yield from _make_note_on_blank_winter_bills(case, rule)
    if rule and rule.winters and bill.winter_bills and len(usage.earlier) < rule.winters - 1:
        sentence = _(
            "Your utility goes by %(count)s winters. Those that you left blank are left out, so "
            "your real bill may differ."
        )
        yield Note("earlier_winters", sentence % {"count": figures.count_word(rule.winters)})


def _describe_assumed_days(rule: Average) -> str:
    if rule.standard_days == 1:
        return _("This is for a single day’s use. Enter your bill’s days for its amount.")
    sentence = _(
        "This is for a bill of %(days)s days. Enter your bill’s days for its exact amount."
    )
    return sentence % {"days": figures.number(rule.standard_days or 1)}


def _make_note_on_blank_winter_bills(case: Case, rule: Average) -> Iterator[Note]:
    """Yield a note on any blank winter bills, in case the resident just could not find them."""
    counted = [bill.month for bill in case.usage.bills]
    blank = [slot_name(slot) for slot in rule.slots if slot not in counted]
    if not blank:
        return
    sentence = ngettext(
        "This assumes that you had no %(months)s bill. If you had one, enter it.",
        "This assumes that you had no %(months)s bills. If you had them, enter them.",
        len(blank),
    )
    yield Note("blank_bills", sentence % {"months": figures.listed(blank)})


def _get_months_per_winter_bill(case: Case) -> int:
    rule = case.customer.average
    if rule and rule.bill_covers:
        return rule.bill_covers
    return MONTHS_PER_READING[case.utility.billing]


def _warn_of_unlikely_days(case: Case) -> Iterator[Note]:
    months = _get_months_per_winter_bill(case)
    for bill in case.typed_bills:
        if bill.days and not are_likely_days(bill.days, months):
            sentence = ngettext(
                "Your %(month)s bill has %(days)s day, where about %(usual)s are usual.",
                "Your %(month)s bill has %(days)s days, where about %(usual)s are usual.",
                bill.days,
            )
            parts = {
                "month": slot_name(bill.month),
                "days": bill.days,
                "usual": DAYS_A_MONTH * months,
            }
            yield Note("unlikely_days", sentence % parts)

    days = case.usage.days
    months = MONTHS_PER_BILL[case.utility.billing]
    if days and not are_likely_days(days, months):
        sentence = ngettext(
            "This bill has %(days)s day, where about %(usual)s are usual.",
            "This bill has %(days)s days, where about %(usual)s are usual.",
            days,
        )
        yield Note("unlikely_days", sentence % {"days": days, "usual": DAYS_A_MONTH * months})


def _warn_of_misdated_readings(case: Case) -> Iterator[Note]:
    rule = case.customer.average
    slots = list(find_misdated_readings(case))
    if rule is None or not slots:
        return
    sentence = ngettext(
        "The dates of your %(months)s bill do not fit, so it may be the wrong bill.",
        "The dates of your %(months)s bills do not fit, so they may be the wrong bills.",
        len(slots),
    )
    text = sentence % {"months": figures.listed([slot_name(slot) for slot in slots])}
    yield Note("outside_window", f"{text} {describe_bills_that_count(rule)}")


def _warn_of_unlikely_volumes(case: Case) -> Iterator[Note]:
    """Yield a warning if the typed volumes are far too small or too large.

    The warning appears even if the resident chose the unit. If they did not, the page also asks.
    """
    unit = case.selection.unit
    volumes = get_typed_volumes(case)
    bare = UnitlessVolumes(case, volumes)
    gallons = [amount * bare.homes for amount in bare.gallons.values()]
    named = {"unit": figures.measure_name(unit)}
    if unit in SMALL_UNITS and any(amount < TOO_LITTLE for amount in gallons):
        yield Note("unit_slip", _("That is very little water in %(unit)s. Check the unit.") % named)
    elif unit not in SMALL_UNITS and any(amount > TOO_MUCH for amount in gallons):
        sentence = _("That is a lot of water in %(unit)s. Check the unit.")
        yield Note("unit_slip", sentence % named)
    elif case.customer.sewer_average and _has_impossibly_large_volume(case, volumes):
        sentence = _(
            "That is far more water than a home uses. "
            "Check that you entered use, not a meter reading."
        )
        yield Note("unlikely_use", sentence)


def _has_impossibly_large_volume(case: Case, volumes: dict[str, Fraction]) -> bool:
    return any(
        to_gallons_a_month(case, name, volume) > TOO_MUCH for name, volume in volumes.items()
    )
