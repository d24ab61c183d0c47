"""Why the bill changed since last year, in words."""

from typing import NamedTuple

from calculator.answer import Answer
from calculator.cases.doubts import old_rates_since
from calculator.cases.jump import (
    Jump,
    RateChange,
    had_no_service_a_year_ago,
    has_volume_rule_changed,
    was_new_a_year_ago,
)
from calculator.cases.variation import is_same_amount
from calculator.wording.summary import format_amount
from calculator.wording.tables import AmountRow
from rates.engine.exact import CENT, ZERO, Fraction
from rates.inputs.case import Case
from rates.inputs.dates import long_date
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars, signed_dollars


class WordedChange(NamedTuple):
    sentence: str
    then: Fraction | None = None
    now: Fraction | None = None
    # It is empty where the change cannot be split.
    rows: tuple[AmountRow, ...] = ()
    total: AmountRow | None = None
    caveat: str = ""


def describe_change(answer: Answer) -> WordedChange | None:
    """Return None if nothing was said about last year."""
    is_whole_bill = answer.check is not None and answer.check.is_of_the_whole_bill
    if answer.jump and not is_whole_bill:
        return _describe_split(answer, answer.jump)
    if answer.last_billed is not None:
        return _describe_without_split(answer, answer.last_billed)
    if answer.last_average is not None and not is_whole_bill:
        sentence = _("Last year’s bill cannot be calculated from that average.")
        return WordedChange(describe_new_account_last_year(answer) or sentence)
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
    if was_new_a_year_ago(answer.case):
        return _("A year ago, no whole winter had set this account’s charge yet.")

    as_new = None
    if answer.one_bill:
        as_new = answer.one_bill.last_charge_as_new
    elif answer.jump:
        as_new = answer.jump.charge_as_new
    if as_new is None:
        return ""
    sentence = _(
        "A new account paid %(billed)s then, whatever water it used. If yours was new, the change "
        "says nothing about your use."
    )
    return sentence % {"billed": dollars(as_new)}


def _describe_without_split(answer: Answer, then: Fraction) -> WordedChange:
    if answer.billed is None and answer.bill.kind == "maximum":
        sentence = _("Enter this bill’s amount or water use to compare it with last year.")
        return WordedChange(sentence)
    now = answer.bill.total if answer.billed is None else answer.billed
    sentence = describe_size_of_change(now - then, is_maximum=False)
    new_account = describe_new_account_last_year(answer)
    if new_account:
        sentence += " " + new_account
    elif now != then:
        sentence += " " + _("That cannot be split between use and rates from these numbers.")
    return WordedChange(sentence, then, now)


def _describe_split(answer: Answer, jump: Jump) -> WordedChange:
    """No row is given for a part that is zero, since rates may have changed unknown to the site."""
    # A billing system may round to another cent, which is no change in use.
    if answer.last_average is None and abs(jump.from_use) == CENT:
        jump = jump._replace(from_use=ZERO)

    label = _("A year ago, at most") if jump.is_maximum else _("A year ago")
    rows = [AmountRow(label, dollars(jump.last_total), _describe_volume_then(answer, jump))]
    if jump.from_use:
        label = _("More water") if jump.from_use > 0 else _("Less water")
        rows.append(
            AmountRow(label, signed_dollars(jump.from_use), _describe_volume_now(answer, jump))
        )
    if jump.from_rates:
        rows.append(AmountRow(_("New rates"), signed_dollars(jump.from_rates)))

    is_borne_out = answer.check is not None and answer.check.verdict == "matches"
    now = jump.total
    total_label = _("Your bill") if is_borne_out else _("By the rates here")
    if jump.is_maximum:
        total_label = _("Now, at most")
    elif answer.billed is not None and jump.total == answer.bill.total:
        now = answer.billed
        total_label = _("Your bill")

    is_explained = is_same_amount(now, jump.total)
    remainder = now - jump.last_total - jump.from_use - jump.from_rates
    if remainder:
        label = _("Rounding") if is_explained else _("Not explained by the rates here")
        rows.append(AmountRow(label, signed_dollars(remainder)))

    sentence = describe_size_of_change(now - jump.last_total, jump.is_maximum)
    reason = describe_new_account_last_year(answer)
    if is_explained and not reason:
        reason = describe_reason(jump)
    sentence = f"{sentence} {reason}".strip()
    caveat = ""
    if not (is_borne_out and jump.old_rates_known):
        caveat = describe_caveat(answer.case, jump.old_rates_known)
    caveat = f"{describe_changed_rule(answer.case, jump)} {caveat}".strip()
    total = AmountRow(total_label, dollars(now))
    return WordedChange(sentence, jump.last_total, now, tuple(rows), total, caveat)


def describe_size_of_change(change: Fraction, is_maximum: bool) -> str:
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


def describe_reason(jump: Jump) -> str:
    if jump.from_use and jump.from_rates:
        return _("Both the water billed and the rates have changed.")
    if jump.from_rates:
        return _("The rates have changed.")
    if jump.from_use > 0:
        return _("You are billed for more water.")
    if jump.from_use < 0:
        return _("You are billed for less water.")
    return ""


def describe_changed_rule(case: Case, jump: Jump) -> str:
    """A new share, floor or cap changes the water that is billed, with no change in use."""
    if not jump.from_use or not has_volume_rule_changed(case):
        return ""
    return _(
        "The rule for how much water is billed has changed since then, so your own use may be "
        "the same."
    )


def _describe_volume_then(answer: Answer, jump: Jump) -> str:
    if jump.last_volume is None:
        return ""
    volume = figures.volume(jump.last_volume, answer.case.utility.unit)
    return _("About %(volume)s") % {"volume": volume}


def _describe_volume_now(answer: Answer, jump: Jump) -> str:
    if jump.is_maximum or answer.bill.billed_volume is None:
        return ""
    volume = figures.volume(answer.bill.billed_volume, answer.case.utility.unit)
    return _("Now %(volume)s") % {"volume": volume}


def describe_caveat(case: Case, old_rates_known: bool) -> str:
    if not old_rates_known:
        return _("Last year’s rates are not on file, so both years use this bill’s rates.")
    if old_rates_since(case.utility, case.schedule, case.usage.date):
        return _("This leaves out any change of rates that is not on file here.")
    return ""


def describe_rate_change(change: RateChange, is_maximum: bool) -> str:
    return _("With the rates of %(day)s, this bill goes from %(old)s to %(new)s.") % {
        "day": long_date(change.effective),
        "old": format_amount(change.old_total, is_maximum),
        "new": format_amount(change.new_total, is_maximum),
    }
