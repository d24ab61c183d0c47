"""The sentences and the table that explain why the bill changed since last year."""

from typing import NamedTuple

from calculator.answer import Answer
from calculator.cases.doubts import find_last_confirmed_date_if_stale
from calculator.cases.jump import (
    Jump,
    RateChange,
    had_no_service_a_year_ago,
    has_volume_rule_changed,
    was_new_account_a_year_ago,
)
from calculator.cases.variation import is_within_one_cent
from calculator.wording.summary import format_dollars_or_at_most
from calculator.wording.tables import AmountRow
from rates.engine.exact import CENT, ZERO, Fraction
from rates.inputs.case import Case
from rates.inputs.dates import long_date
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars, signed_dollars


class ChangeText(NamedTuple):
    sentence: str
    then: Fraction | None = None
    now: Fraction | None = None
    # `rows` is empty if the change cannot be split between use and rates.
    rows: tuple[AmountRow, ...] = ()
    total: AmountRow | None = None
    caveat: str = ""


def describe_change_since_last_year(answer: Answer) -> ChangeText | None:
    """Return the change since last year, or None if nothing was typed about last year."""
    is_whole_bill = answer.check is not None and answer.check.is_of_the_whole_bill
    if answer.change_since_last_year and not is_whole_bill:
        return _describe_change_by_use_and_rates(answer, answer.change_since_last_year)
    if answer.last_billed is not None:
        return _describe_total_change_only(answer, answer.last_billed)
    if answer.last_average is not None and not is_whole_bill:
        sentence = describe_new_account_last_year(answer)
        if not sentence:
            sentence = _("Last year’s bill cannot be calculated from that average.")
        return ChangeText(sentence)
    return None


def describe_new_account_last_year(answer: Answer) -> str:
    """Return why last year's amount may say nothing of this home's use, or "" if it does."""
    moved_in = answer.case.selection.moved_in
    if moved_in and had_no_service_a_year_ago(answer.case):
        sentence = _(
            "Your first day of service is %(date)s, so this account had no bill a year before "
            "this one."
        )
        return sentence % {"date": long_date(moved_in)}
    if was_new_account_a_year_ago(answer.case):
        return _("A year ago, no whole winter had set this account’s charge yet.")

    as_new = None
    if answer.one_bill:
        as_new = answer.one_bill.last_years_new_account_charge
    elif answer.change_since_last_year:
        as_new = answer.change_since_last_year.charge_as_new
    if as_new is None:
        return ""
    sentence = _(
        "A new account paid %(billed)s then, whatever water it used. If yours was new, the change "
        "says nothing about your use."
    )
    return sentence % {"billed": dollars(as_new)}


def _describe_total_change_only(answer: Answer, then: Fraction) -> ChangeText:
    if answer.billed is None and answer.bill.kind == "maximum":
        sentence = _("Enter this bill’s amount or water use to compare it with last year.")
        return ChangeText(sentence)
    now = answer.billed
    if now is None:
        now = answer.bill.total
    sentence = describe_dollar_change_from_last_year(now - then, is_maximum=False)
    new_account = describe_new_account_last_year(answer)
    if new_account:
        sentence += " " + new_account
    elif now != then:
        sentence += " " + _("That cannot be split between use and rates from these numbers.")
    return ChangeText(sentence, then, now)


def _describe_change_by_use_and_rates(answer: Answer, jump: Jump) -> ChangeText:
    """Return the change with a row for use and a row for rates.

    A part that is zero gets no row, because rates may have changed without being entered here.
    """
    # A billing system may round to another cent, which is no change in use.
    if answer.last_average is None and abs(jump.from_use) == CENT:
        jump = jump._replace(from_use=ZERO)

    label = _("A year ago")
    if jump.is_maximum:
        label = _("A year ago, at most")
    rows = [AmountRow(label, dollars(jump.last_total), _describe_last_years_volume(answer, jump))]
    if jump.from_use:
        label = label_more_or_less_water(jump)
        rows.append(
            AmountRow(
                label, signed_dollars(jump.from_use), _describe_this_years_volume(answer, jump)
            )
        )
    if jump.from_rates:
        rows.append(AmountRow(_("New rates"), signed_dollars(jump.from_rates)))

    amount_matches = answer.check is not None and answer.check.verdict == "matches"
    now = jump.total
    total_label = _("By the rates here")
    if jump.is_maximum:
        total_label = _("Now, at most")
    elif answer.billed is not None and jump.total == answer.bill.total:
        now = answer.billed
        total_label = _("Your bill")
    elif amount_matches:
        total_label = _("Your bill")

    is_explained = is_within_one_cent(now, jump.total)
    remainder = now - jump.last_total - jump.from_use - jump.from_rates
    if remainder:
        label = _("Not explained by the rates here")
        if is_explained:
            label = _("Rounding")
        rows.append(AmountRow(label, signed_dollars(remainder)))

    sentence = describe_dollar_change_from_last_year(now - jump.last_total, jump.is_maximum)
    reason = describe_new_account_last_year(answer)
    if is_explained and not reason:
        reason = describe_whether_use_or_rates_changed(jump)
    sentence = f"{sentence} {reason}".strip()
    caveat = ""
    if not (amount_matches and jump.old_rates_known):
        caveat = warn_of_rates_not_on_file(answer.case, jump.old_rates_known)
    caveat = f"{warn_if_billed_volume_rule_changed(answer.case, jump)} {caveat}".strip()
    total = AmountRow(total_label, dollars(now))
    return ChangeText(sentence, jump.last_total, now, tuple(rows), total, caveat)


def label_more_or_less_water(jump: Jump) -> str:
    if jump.from_use > 0:
        return _("More water")
    return _("Less water")


def describe_dollar_change_from_last_year(change: Fraction, is_maximum: bool) -> str:
    amount = {"amount": dollars(abs(change))}
    if is_maximum and change > 0:
        return _("The most you can be billed is %(amount)s more than a year ago.") % amount
    if is_maximum and change < 0:
        return _("The most you can be billed is %(amount)s less than a year ago.") % amount
    if is_maximum:
        return _("The most you can be billed is the same as a year ago.")
    if change > 0:
        return _("It is %(amount)s more than a year ago.") % amount
    if change < 0:
        return _("It is %(amount)s less than a year ago.") % amount
    return _("It is the same as a year ago.")


def describe_whether_use_or_rates_changed(jump: Jump) -> str:
    if jump.from_use and jump.from_rates:
        return _("Both the water billed and the rates have changed.")
    if jump.from_rates:
        return _("The rates have changed.")
    if jump.from_use > 0:
        return _("You are billed for more water.")
    if jump.from_use < 0:
        return _("You are billed for less water.")
    return ""


def warn_if_billed_volume_rule_changed(case: Case, jump: Jump) -> str:
    """Return a warning if a new share, floor or cap may explain the change in billed water."""
    if not jump.from_use or not has_volume_rule_changed(case):
        return ""
    return _(
        "The rule for how much water is billed has changed since then, so your own use may be "
        "the same."
    )


def _describe_last_years_volume(answer: Answer, jump: Jump) -> str:
    if jump.last_volume is None:
        return ""
    volume = figures.volume(jump.last_volume, answer.case.utility.unit)
    return _("About %(volume)s") % {"volume": volume}


def _describe_this_years_volume(answer: Answer, jump: Jump) -> str:
    if jump.is_maximum or answer.bill.billed_volume is None:
        return ""
    volume = figures.volume(answer.bill.billed_volume, answer.case.utility.unit)
    return _("Now %(volume)s") % {"volume": volume}


def warn_of_rates_not_on_file(case: Case, old_rates_known: bool) -> str:
    if not old_rates_known:
        return _("Last year’s rates are not on file, so both years use this bill’s rates.")
    if find_last_confirmed_date_if_stale(case.utility, case.schedule, case.usage.date):
        return _("This leaves out any change of rates that is not on file here.")
    return ""


def describe_rate_change(change: RateChange, is_maximum: bool) -> str:
    sentence = _("With the rates of %(day)s, this bill goes from %(old)s to %(new)s.")
    return sentence % {
        "day": long_date(change.effective),
        "old": format_dollars_or_at_most(change.old_total, is_maximum),
        "new": format_dollars_or_at_most(change.new_total, is_maximum),
    }
