"""The `Letter`: a request to the utility that a resident signs, and emails, copies or prints."""

from dataclasses import dataclass, field
from urllib.parse import quote, urlencode

from django.http import HttpResponse

from calculator.answer import Answer
from calculator.cases.plausibility import get_typed_volumes
from calculator.visit import Visit
from calculator.wording.estimates import Grounds
from calculator.wording.tables import AmountRow
from rates.translation import gettext as _
from rates.wording import figures


@dataclass
class Letter:
    grounds: Grounds
    heading: str
    subject: str
    claims: list[str]
    # The steps of this answer's bill are printed under the letter.
    calculated: Answer | None
    # The resident fills in these blanks as well as their name, account, address and contact.
    own_blanks: dict[str, str] = field(default_factory=dict)
    rows: list[AmountRow] = field(default_factory=list)
    shows_whole_bill: bool = False
    # The utility's appeal deadline and appeal form are shown only for an appeal.
    is_an_appeal: bool = True
    # The page shows the warning and the advice to the resident, outside the letter itself.
    warning: str = ""
    advice: str = ""

    @property
    def fill_in_blank_labels(self) -> dict[str, str]:
        """The label of each blank that the resident fills in. The server never gets the values."""
        return {
            "name": _("Name"),
            "account": _("Account number"),
            "address": _("Service address"),
            "contact": _("Phone or email"),
            **self.own_blanks,
        }

    @property
    def paragraphs(self) -> list[str]:
        conditions = [self.grounds.assumptions_text_for_letter, *self._list_other_assumptions()]
        if not any(conditions):
            return self.claims
        return [*self.claims, " ".join(conditions).strip()]

    def _list_other_assumptions(self) -> list[str]:
        if self.calculated is None:
            return []
        notes = self.calculated.notes
        sentences = {
            "calendar_days": _("Some bills’ days are the calendar’s, so the amounts may differ."),
            "not_prorated": _("The amounts are for a bill of the usual length."),
            "blank_bills": _("The amounts assume that I had no other bills that winter."),
            "earlier_winters": _("Some earlier winters are left out, so the amounts may differ."),
        }
        conditions = [sentences[note.code] for note in notes if note.code in sentences]
        for note in notes:
            if note.code == "assumption":
                sentence = _("The calculator makes this assumption: “%(text)s”")
                conditions.append(sentence % {"text": note.text})
        return list(dict.fromkeys(conditions))

    def _list_volumes_as_text(self) -> str:
        """Return the volumes that the amounts are based on, as plain text for an email."""
        if self.calculated is None:
            return ""
        case = self.calculated.case
        unit = case.utility.unit
        lines = []
        for bill in self.calculated.winter_bills:
            line = f"{bill.month}: {bill.volume} {figures.unit_name(unit)}"
            if bill.remark:
                line += f" ({bill.remark})"
            lines.append(line)

        labels = {
            "average": figures.capitalized(figures.average_name(case.customer)),
            "use": _("Water used on this bill"),
        }
        for name, volume in get_typed_volumes(case).items():
            if name in labels:
                lines.append(f"{labels[name]}: {figures.volume(volume, unit)}")
        return "\n".join(lines)

    def respond(self, visit: Visit) -> HttpResponse:
        page = visit.page
        page.parameters = visit.typed
        question_path = page.root + visit.route
        address = page.request.build_absolute_uri(
            page.make_url(question_path, visit.typed, embed="")
        )
        rows = "\n".join(f"{row.label}: {row.amount} {row.per}" for row in self.rows)
        link = _("The calculation: %(url)s") % {"url": address}
        sections = [*self.paragraphs, rows, self._list_volumes_as_text(), link]
        text = "\n\n".join(filter(None, sections))
        blank_lines = "\n".join(f"{label}:" for label in self.fill_in_blank_labels.values())
        context = {
            "letter": self,
            "back_url": page.make_url(question_path, visit.typed),
            "text": text,
            "email_url": _make_mailto_url(page.utility.email, self.subject, blank_lines, text),
        }
        return page.render("letter", context)


def _make_mailto_url(email: str, subject: str, blank_lines: str, text: str) -> str:
    if not email:
        return ""
    body = f"{blank_lines}\n\n{text}".replace("\n", "\r\n")
    query = urlencode({"subject": subject, "body": body}, quote_via=quote)
    return f"mailto:{quote(email, safe='@')}?{query}"
