"""The panel for a question that picks prices, such as meter size."""

from typing import Any

from django import forms
from pydantic import ValidationError

from rates import models
from rates.engine import Choice
from rates.engine.rules import Option
from rates.ratefile.problems import problems
from rates.rows import column_values, rule_column_names
from staff.drafts.questions import (
    remove_pricing_question_from_draft,
    save_pricing_question_in_draft,
)
from staff.drafts.timeline import EditError
from staff.forms.fields import ProseField
from staff.forms.panels.base import DraftEditPanel, TargetGone, make_unique_slug

_ANSWER_KEYS = ("name", "name_es", "slug")


class PricingQuestionPanel(DraftEditPanel):
    section = "asked"
    model = models.Choice

    def add_fields_and_initial_values(self) -> None:
        column = self.get_requested_schedule_column()
        self.question: Choice | None = None
        self.names = [name for name in rule_column_names(models.Choice) if name != "options"]
        self.heading = "Add a question"
        self.intro = "Residents answer it, and any charge can then have a price for each answer."
        values = {}

        if "question" in self.target:
            questions = {choice.slug: choice for choice in column.schedule.choices}
            self.question = questions.get(self.target["question"])
            if self.question is None:
                raise TargetGone
            values = column_values(models.Choice, self.question)
            self.names.remove("slug")
            self.heading = f"The question “{self.question.name}”"
            self.intro = ""
            self.actions["remove"] = "Remove this question"

        self.add_fields_for_model_columns(models.Choice, self.names, values)
        self.rare_names = [name for name in self.names if name != "name"]
        if "slug" in self.fields:
            self.fields["slug"].required = False
            self.fields["slug"].help_text += " Blank makes one from the question."
        self._add_answer_fields()
        self.add_start_date_field(column)

    def _get_current_answers(self) -> tuple[Option, ...]:
        if self.question is None:
            return ()
        return self.question.options

    def _add_answer_fields(self) -> None:
        options = self._get_current_answers()
        for number, option in enumerate(options, start=1):
            fields = {
                "name": forms.CharField(label=f"Answer {number}", required=False),
                "name_es": forms.CharField(label=f"Answer {number} in Spanish", required=False),
                "order": forms.IntegerField(label=f"Order of answer {number}", min_value=1),
            }
            initial = {"name": option.name, "name_es": option.name_es, "order": number}
            for key, field in fields.items():
                self.fields[f"answer_{key}_{number}"] = field
                self.initial[f"answer_{key}_{number}"] = initial[key]
            self.rare_names += [f"answer_name_es_{number}", f"answer_order_{number}"]

        rows = 4
        label = "Answers"
        if options:
            rows = 2
            label = "More answers"
            first_answer = self.fields["answer_name_1"]
            first_answer.help_text = (
                "A reworded answer keeps its prices. Clear an answer to remove it and its prices."
            )
        self.fields["options"] = ProseField(
            rows=rows,
            label=label,
            required=not options,
            help_text="One per line. The first answer is the usual one. To give the Spanish too, "
            "write: Inside | Dentro",
        )

    def _read_answers(self) -> list[dict[str, str]]:
        typed = self.cleaned_data
        options = self._get_current_answers()
        kept = []
        for number, option in enumerate(options, start=1):
            answer = {key: typed[f"answer_{key}_{number}"] for key in ("name", "name_es")}
            # Of two answers with the same order number, the one that was lower in the list goes
            # first.
            order = (typed[f"answer_order_{number}"], -number)
            if answer["name"]:
                kept.append((order, answer | {"slug": option.slug}))
        answers = [answer for _order, answer in sorted(kept)]

        taken = [option.slug for option in options]
        for line in typed["options"].splitlines():
            parts = [part.strip() for part in line.split("|", 2)]
            if parts[0]:
                answer = dict(zip(_ANSWER_KEYS, parts, strict=False))
                answer["slug"] = answer.get("slug") or make_unique_slug(parts[0], taken)
                taken.append(answer["slug"])
                answers.append(answer)
        return answers

    def save(self) -> None:
        keys: dict[str, Any] = self.read_submitted_model_values(models.Choice, self.names)
        keys["options"] = self._read_answers()

        if self.question:
            keys["slug"] = self.question.slug
        else:
            keys["slug"] = keys["slug"] or make_unique_slug(keys["name"])
            if keys["slug"] in [choice.slug for choice in self.start.schedule.choices]:
                raise EditError("The rates already have this question.", ("name",))
        try:
            question = Choice.model_validate(keys)
        except ValidationError as error:
            key_path, message = next(problems(error, Choice))
            raise EditError(message, key_path) from None

        first_questions = {choice.slug: choice for choice in self.start.schedule.choices}
        old = first_questions.get(question.slug)
        if old and not self.is_untouched:
            old = self.question
        save_pricing_question_in_draft(self.timeline, self.start, old, question)

    def run_non_save_button(self, action: str) -> None:
        assert self.question is not None
        remove_pricing_question_from_draft(self.timeline, self.start, self.question.slug)
