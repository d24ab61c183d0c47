"""Is my bill right? The verdict first, and then why it changed."""

from typing import Any

from calculator.answer import Answer
from calculator.charts import then_and_now
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.forms.this_bill import days_field, optional_use
from calculator.navigation import CHECKED, has_winter_figures
from calculator.questions.check.change_wording import rate_change_words, worded_change
from calculator.questions.check.wording import worded_check
from calculator.questions.leak.cost import bills_standing_out
from calculator.questions.leak.wording import standing_out_words
from calculator.views.question import Question
from calculator.wording.year import year_rows, year_sentences
from rates.translation import gettext as _
from rates.wording import figures


class CheckMyBill(Question):
    route = "check/"
    template = "check"
    reads = CHECKED

    def is_asked(self) -> bool:
        is_compared = any(map(self.typed.get, CHECKED))
        if self.is_submitted and not is_compared:
            self.reader.refuse("billed", _("Enter the sewer amount on your bill."))
        return self.is_submitted or is_compared

    def refuses_blanks(self) -> bool:
        return not self.is_reshaping and self.is_asked()

    @property
    def folds(self) -> bool:
        check = self.answer.check if self.answer else None
        if check and check.may_be_the_whole_bill:
            return False
        return check is not None and not check.lacking and check.bill.kind == "bill"

    def form(self) -> Form:
        form = self.new_form(Asks(charge=self.is_coming))
        controls, wanted = form.controls, self.selection.needs
        amount, hint = (
            _("Sewer amount on your bill"),
            _("The sewer lines only, not the whole bill."),
        )
        form.first = [
            controls.field("billed", amount, hint),
            controls.field("last_billed", _("A year ago (optional)")),
        ]
        if wanted.winter == "required" or has_winter_figures(self.typed):
            self.ask_for_winter(form)
        form.ask_for_use()
        form.ask_about_account()
        form.last += form.for_the_whole_bill()
        if "days" not in controls.labels:
            form.more.append(days_field(controls))
        if "use" not in controls.labels:
            hint = _("Shows whether it was billed on actual use.")
            form.more.append(controls.volume("use", optional_use(), hint))
        if wanted.winter != "no":
            form.more.append(controls.volume("last_average", last_average_label(form)))
        return form

    def shown(self) -> dict[str, Any] | None:
        answer = self.answer
        if answer is None:
            return None
        check, year, is_maximum = answer.check, answer.year, answer.bill.kind == "maximum"
        change = worded_change(answer)
        return {
            "check": check and worded_check(check),
            "change": change,
            "chart": change and then_and_now(change.then, change.now),
            # A winter month that is billed on use is checked against its own use.
            "worked": Answer(check.case, check.bill) if check else answer,
            "possible_leak": possible_leak(answer),
            "rate_changes": [rate_change_words(each, is_maximum) for each in answer.rate_changes],
            "year": year and (year_sentences(year), year_rows(year)),
        }


def last_average_label(form: Form) -> str:
    average = figures.average_name(form.selection.customer)
    return _("Last year’s %(average)s (optional)") % {"average": average}


def possible_leak(answer: Answer) -> str:
    """Said only of bills that count, since one that is dropped costs little."""
    slots = bills_standing_out(answer.case, answer.bill)
    kept = [entry.bill.month for entry in answer.bill.winter_bills if entry.fate == "kept"]
    return standing_out_words(slots) if any(slot in kept for slot in slots) else ""
