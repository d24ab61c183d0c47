"""What the check of a real bill found, in words."""

from typing import Literal, NamedTuple

from calculator.cases.doubts import old_rates_since
from calculator.questions.check.cause_wording import cause_words
from calculator.questions.check.verdict import Check
from calculator.wording.prices import prices_due
from calculator.wording.summary import amount_words
from calculator.wording.whole import what_is_lacking
from rates.engine.exact import ZERO
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.whole import Whole
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars

Tone = Literal["good", "warm", "plain"]


class WordedCheck(NamedTuple):
    tone: Tone
    verdict: str
    why: str
    # With old rates: the prices to compare with those on the bill.
    prices: list[tuple[str, str]]
    explanation: str
    causes: list[str]
    over_year: str


def worded_check(check: Check) -> WordedCheck:
    """For a check that is in no doubt, or only in that of old rates."""
    parts = _parts(check)
    tone, verdict, why = _finding(check)
    prices = []
    if check.has_old_rates and not check.lacking:
        tone, verdict, why = "warm", _("The rates here may be out of date"), _old_rates(check)
        prices = prices_due(check.case.utility, check.case.selection)
    elif check.is_winter_bill:
        why += " " + _("Your %(month)s bill is billed on its own use.")
    return WordedCheck(
        tone,
        verdict % parts,
        why.strip() % parts,
        prices,
        _explanation(check),
        [cause_words(cause, check) for cause in check.causes],
        _over_year(check) % parts,
    )


def request_words(check: Check) -> str:
    """The opening of the request for a review."""
    request = _(
        "I was billed %(billed)s for sewer service. The published rates give %(total)s, as shown "
        "below. Please review my bill, and tell me how it was calculated."
    )
    if check.has_old_rates:
        request += " " + _(
            "If the rates have changed since %(since)s, please send me the new ones."
        )
    return request % _parts(check)


def _parts(check: Check) -> dict[str, object]:
    case = check.case
    since = old_rates_since(case.utility, case.schedule, case.usage.date)
    gap = dollars(abs(check.difference))
    return {
        "billed": dollars(check.billed),
        "total": amount_words(check.bill.total, check.bill.kind == "maximum"),
        "gap": gap,
        "gap_and_share": f"{gap} ({figures.rounded_percent(abs(check.share))})"
        if check.share
        else gap,
        "month": month_and_year(case.usage.date),
        "since": long_date(since) if since else "",
        "count": check.lasting_bills,
        "sum": dollars(abs(check.over_year or ZERO)),
    }


def _finding(check: Check) -> tuple[Tone, str, str]:
    if check.lacking:
        return "plain", _("We need more to check %(billed)s"), _what_is_lacking(check)
    if check.verdict == "matches" and check.bill.kind == "maximum":
        why = _("Enter that bill’s water use to see whether it should be less.")
        return "plain", _("%(billed)s matches the most it can be"), why
    if check.verdict == "matches":
        return "good", _("Yes, %(billed)s matches the rules"), ""
    why = _("You were billed %(billed)s. The rules give %(total)s.")
    if "whole_bill" in check.cause_codes:
        why = _("That is the total with your other charges. The sewer part is %(total)s.")
        return "good", _("Yes, %(billed)s matches your whole bill"), why
    if check.may_be_the_whole_bill and check.whole:
        return "plain", _("Is %(billed)s your whole bill?"), _against_the_whole(check, check.whole)
    if check.is_explained:
        return "plain", _("%(billed)s may not be one whole bill"), why
    if check.verdict == "higher":
        return "warm", _("It is %(gap)s higher than the rules give"), why
    return "plain", _("It is %(gap)s lower than the rules give"), why


def _against_the_whole(check: Check, whole: Whole) -> str:
    sewer = _("For sewer alone the rules give %(total)s, which is %(gap)s less.")
    if whole.bill is None:
        return f"{sewer} {what_is_lacking(whole)}"
    parts = {
        "whole": dollars(whole.bill.total),
        "gap": dollars(abs(check.billed - whole.bill.total)),
    }
    words = _("For the whole bill they give %(whole)s, so yours would be %(gap)s lower.")
    if check.billed > whole.bill.total:
        words = _("For the whole bill they give %(whole)s, so yours would be %(gap)s higher.")
    return f"{sewer} {words % parts}"


def _what_is_lacking(check: Check) -> str:
    if check.lacking == "use" and not check.case.customer.in_season(check.case.usage.date):
        return _("A bill of this date is billed on its own use. Enter that use to check it.")
    assert check.lacking is not None
    return {
        "use": _(
            "It is %(gap)s below the most it can be. Enter that bill’s water use to check it."
        ),
        "winter": _("A projection gives %(total)s, so a real bill may rightly differ."),
        "winter_days": _("The calendar’s days give %(total)s. Enter each winter bill’s own days."),
        "days": _("The amount depends on that bill’s days. Enter them to check it."),
        "earlier": _("The amount depends on earlier winters too. Enter them to check it."),
    }[check.lacking]


def _old_rates(check: Check) -> str:
    if check.verdict == "higher":
        return _(
            "They were last known to be current on %(since)s, and give %(total)s. Your bill of "
            "%(billed)s is %(gap_and_share)s higher. Prices may have risen since."
        )
    return _(
        "They were last known to be current on %(since)s, and give %(total)s. Your bill of "
        "%(billed)s is %(gap_and_share)s lower."
    )


def _explanation(check: Check) -> str:
    if "whole_bill" in check.cause_codes or check.may_be_the_whole_bill:
        return ""
    if check.causes:
        return _("The amount on your bill comes out:")
    if check.verdict == "matches" or check.lacking or check.has_old_rates:
        return ""
    sentences = [_("None of the usual causes gives that amount.")]
    if check.implied_volume is not None:
        volume = {"volume": figures.volume(check.implied_volume, check.case.utility.unit)}
        sentences.append(_("At these prices it would be the bill for about %(volume)s.") % volume)
    return " ".join(sentences)


def _over_year(check: Check) -> str:
    # A rise in rates is the likelier reason, and is no mistake to be added up.
    if not check.over_year or (check.has_old_rates and not check.causes):
        return ""
    return _(
        "If each of the %(count)s bills that this winter sets is off by as much, that comes to "
        "%(sum)s over the year."
    )
