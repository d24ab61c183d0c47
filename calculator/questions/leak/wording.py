"""What a leak costs, and what an adjustment would make of the bill, in words."""

from typing import NamedTuple

from calculator.answer import Answer
from calculator.cases.year import Year
from calculator.questions.leak.cost import Leak, bills_standing_out
from calculator.wording.summary import amount_words, period
from calculator.wording.tables import Row
from calculator.wording.year import months_touched, what_is_counted
from rates.engine.exact import Fraction
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.figures import dollars


class WordedLeak(NamedTuple):
    # The cost stands between `before` and `after`. It is blank where the leak adds nothing.
    before: str
    cost: str
    after: str
    rows: list[Row]
    basis: str


def worded_leak(answer: Answer, leak: Leak, year: Year) -> WordedLeak:
    rows = _rows(answer, leak)
    basis = f"{_usual_words(answer, leak)} {what_is_counted(year)}"
    if leak.cost <= 0:
        why = _("With usual bills in their place, your charge would be no lower.")
        if leak.dropped:
            why = _("That water is dropped from your average.")
        return WordedLeak(_("It adds nothing to these sewer bills"), "", why, rows, basis)
    after = [_("to your sewer bills, %(months)s.") % {"months": months_touched(year)}]
    if leak.if_mended and leak.if_mended.cost > 0:
        sentence = _("If it is fixed now, it adds %(amount)s.")
        after.append(sentence % {"amount": amount_words(leak.if_mended.cost, year.is_maximum)})
    elif leak.if_mended:
        after.append(_("If it is fixed now, it adds nothing."))
    # Bills are taken to come on today's day of the month, which says nothing of a yearly one.
    if leak.already_billed > 0 and len(year.bills) > 1:
        after.append(_already_billed(leak, year))
    before = _opening(answer, leak)
    if year.is_maximum:
        before = _("%(opening)s at most") % {"opening": before}
    return WordedLeak(before, dollars(leak.cost), " ".join(after), rows, basis)


def _already_billed(leak: Leak, year: Year) -> str:
    if leak.already_billed >= leak.cost:
        return _("All of it is in bills already sent.")
    amount = _("about %(amount)s") % {"amount": dollars(leak.already_billed)}
    if year.is_maximum:
        amount = amount_words(leak.already_billed, is_maximum=True)
    return _("Of that, %(amount)s is in bills already sent.") % {"amount": amount}


def bills_named(slots: tuple[str, ...]) -> str:
    return figures.listed([slot_name(slot) for slot in slots])


def standing_out_words(slots: tuple[str, ...]) -> str:
    return ngettext(
        "Your %(months)s bill stands out.", "Your %(months)s bills stand out.", len(slots)
    ) % {"months": bills_named(slots)}


def _opening(answer: Answer, leak: Leak) -> str:
    is_named = bool(answer.leak_inputs.slots)
    if leak.if_mended:
        opening = _("If the leak goes on, it adds")
    elif not is_named:
        opening = _("If that was a leak, it adds")
    elif leak.dropped:
        opening = _("Even though it is dropped from your average, it adds")
    else:
        opening = _("Left in your average, it adds")
    return opening if is_named else f"{standing_out_words(leak.slots)} {opening}"


def _rows(answer: Answer, leak: Leak) -> list[Row]:
    bill, each = answer.bill, period(answer.case, answer.bill)

    def row(label: str, total: Fraction) -> Row:
        return Row(label, amount_words(total, bill.kind == "maximum"), per=each)

    rows = [row(_("Your charge with the leak"), bill.total)]
    if leak.if_mended:
        rows = [
            row(_("If it goes on"), bill.total),
            row(_("If it is fixed now"), leak.if_mended.total),
        ]
    method = answer.case.utility.leak_adjustment
    if method is None or leak.adjusted_total != leak.usual_total:
        rows.append(row(_("With no leak"), leak.usual_total))
    if method and leak.adjusted_total is not None:
        how = {
            "leave_out": _("The bills with the leak are left out"),
            "replace": _("Other use takes the leak’s place"),
            "last_winter": _("The lower of this average and last year’s"),
        }[method]
        rows.append(row(_("If it is adjusted"), leak.adjusted_total)._replace(detail=how))
    return rows


def _usual_words(answer: Answer, leak: Leak) -> str:
    sentence = {
        "other_bills": _("With no leak, we take about %(volume)s a bill, like your other bills."),
        "last_average": _("With no leak, we take about %(volume)s a bill, like last year."),
        "typical_use": _(
            "No other bill shows your usual use, so we guess %(volume)s a bill, as in a "
            "typical home."
        ),
    }[leak.usual_from]
    return sentence % {"volume": figures.volume(leak.usual, answer.case.utility.unit)}


def possible_leak(answer: Answer) -> str:
    """Said only of bills that count, since one that is dropped costs little."""
    slots = bills_standing_out(answer.case, answer.bill)
    kept = [entry.bill.month for entry in answer.bill.winter_bills if entry.fate == "kept"]
    return standing_out_words(slots) if any(slot in kept for slot in slots) else ""
