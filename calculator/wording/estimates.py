"""The sentences that say that an amount is an estimate, and which volumes were assumed."""

from collections.abc import Iterable
from dataclasses import dataclass

from calculator.cases.volumes import round_volume_for_display
from rates.inputs.case import Case
from rates.inputs.dates import slot_name
from rates.inputs.estimates import Estimate
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures


@dataclass(frozen=True)
class Grounds:
    """The case and the estimated volumes that an answer is based on.

    Every headline and letter requires grounds and prints their condition, so no page or letter
    can state an estimate as a fact.
    """

    case: Case | None
    estimates: tuple[Estimate, ...]

    @classmethod
    def from_case(cls, case: Case, more: Iterable[Estimate] = ()) -> "Grounds":
        """Return the grounds of a case. An estimate in `more` replaces the case's own."""
        by_parameter = {each.parameter: each for each in (*case.estimated, *more)}
        return cls(case, tuple(by_parameter.values()))

    @property
    def can_be_corrected_by_usual_use(self) -> bool:
        return any(each.source != "amount" for each in self.estimates)

    @property
    def assumptions_text(self) -> str:
        """The sentences that say what a page's amount assumes, or "" if nothing is estimated."""
        if not self.estimates:
            return ""
        if self.estimates[0].source == "amount":
            return _("We started from the amount, so this doesn’t show that the bill is right.")
        return " ".join([_("This is an estimate."), *self.list_assumptions()])

    def list_assumptions(self) -> list[str]:
        sentences = []
        usual = self._find_estimate_for_parameter("usual")
        bills = self._list_estimated_bills()
        if (
            usual
            and self._has_typed_bills()
            and not self._is_usual_use_same_as_estimated_bills(usual)
        ):
            sentence = _("It assumes that you usually use about %(volume)s on a bill.")
            sentences.append(sentence % {"volume": self._format_volume(usual)})
        if bills:
            with_usual = self._is_usual_use_same_as_estimated_bills(usual)
            sentences.append(self._describe_estimated_bills(bills, with_usual))
        sentences += self._describe_assumed_average_and_use()
        return [*sentences, *self._describe_sources_of_estimates()]

    @property
    def assumptions_text_for_letter(self) -> str:
        """The sentences that say what a letter's amounts assume, in the resident's own voice."""
        sentences = []
        usual = self._find_estimate_for_parameter("usual")
        if usual:
            sentence = _("They assume that I usually use about %(volume)s on a bill.")
            sentences.append(sentence % {"volume": self._format_volume(usual)})
        bills = self._list_estimated_bills()
        if bills:
            sentence = ngettext(
                "They assume about %(volume)s on my %(months)s bill.",
                "They assume about %(volume)s on each of my %(months)s bills.",
                len(bills),
            )
            sentences.append(sentence % self._make_months_and_volume_placeholders(bills))
        if not self.estimates:
            return ""
        sources = {each.source for each in self.estimates}
        if "other_bills" in sources:
            sentences.append(_("That number is the average of my other winter bills."))
        if "typical_use" in sources:
            sentences.append(_("That number is for a typical home, and is not from my own bills."))
        return " ".join([_("These amounts are estimates."), *sentences])

    def _find_estimate_for_parameter(self, parameter: str) -> Estimate | None:
        for estimate in self.estimates:
            if estimate.parameter == parameter:
                return estimate
        return None

    def _list_estimated_bills(self) -> list[Estimate]:
        return [each for each in self.estimates if each.parameter.startswith("use_")]

    def _has_typed_bills(self) -> bool:
        return self.case is not None and bool(self.case.typed_bills)

    def _is_usual_use_same_as_estimated_bills(self, usual: Estimate | None) -> bool:
        bills = self._list_estimated_bills()
        if usual is None or not bills:
            return False
        return self._format_volume(usual) == self._format_volume(bills[0])

    def _format_volume(self, estimate: Estimate) -> str:
        assert self.case is not None
        utility = self.case.utility
        return figures.volume(round_volume_for_display(utility, estimate.volume), utility.unit)

    def _make_months_and_volume_placeholders(self, bills: list[Estimate]) -> dict[str, str]:
        months = [slot_name(each.parameter.removeprefix("use_")) for each in bills]
        return {"months": figures.listed(months), "volume": self._format_volume(bills[0])}

    def _describe_estimated_bills(self, bills: list[Estimate], with_usual: bool) -> str:
        parts = self._make_months_and_volume_placeholders(bills)
        if not self._has_typed_bills():
            return _("It assumes %(volume)s on each winter bill.") % parts
        if with_usual:
            sentence = ngettext(
                "It assumes that you usually use about %(volume)s, and the same on your "
                "%(months)s bill.",
                "It assumes that you usually use about %(volume)s, and the same on your "
                "%(months)s bills.",
                len(bills),
            )
        else:
            sentence = ngettext(
                "It assumes about %(volume)s on your %(months)s bill.",
                "It assumes about %(volume)s on each of your %(months)s bills.",
                len(bills),
            )
        return sentence % parts

    def _describe_assumed_average_and_use(self) -> list[str]:
        sentences = []
        average = self._find_estimate_for_parameter("average")
        if average:
            sentence = _("It assumes a winter average of %(volume)s.")
            sentences.append(sentence % {"volume": self._format_volume(average)})
        use = self._find_estimate_for_parameter("use")
        if use:
            sentence = _("It assumes that you use %(volume)s on each bill.")
            sentences.append(sentence % {"volume": self._format_volume(use)})
        return sentences

    def _describe_sources_of_estimates(self) -> list[str]:
        assert self.case is not None
        typical = _("That is our guess for a typical home.")
        if self.case.utility.typical_use:
            typical = _("That is what a typical home here uses.")
        sentences = {
            "bills_so_far": _("That is the average of your bills so far."),
            "other_bills": _("That is like your other winter bills."),
            "typed": _("That is the usual use that you entered."),
            "instead": _("That is like the use that you entered in place of the high bills."),
            "last_average": _("That is like last year’s average."),
            "typical_use": typical,
        }
        sources = dict.fromkeys(each.source for each in self.estimates)
        return [sentences[source] for source in sources if source in sentences]


# These grounds are for an answer that has no amount in it, such as a date or a question.
NO_AMOUNT = Grounds(None, ())
