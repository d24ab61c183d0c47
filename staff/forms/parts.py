"""A schedule's classes, charges and remarks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

from django import forms
from django.utils.text import slugify
from pydantic import BaseModel

from rates import models
from rates.engine import Charge, Choice, CustomerClass
from rates.engine.units import Month
from rates.ratefile.schema import Remark
from staff.forms.base import RuleForm
from staff.forms.fields import (
    in_running_order,
)
from staff.grids import gridded_rows


@dataclass
class PageContext:
    """What the forms on one schedule's page know of each other."""

    utility: models.Utility
    # The slug and name of each class that is saved.
    classes: list[tuple[str, str]]
    choices: list[models.Choice]
    schedule: models.Schedule | None = None
    formsets: dict[str, "PartFormSet"] = field(default_factory=dict)

    @classmethod
    def of(cls, utility: models.Utility, schedule: models.Schedule | None) -> "PageContext":
        if schedule is None:
            return cls(utility, [], [])
        classes = list(schedule.classes.values_list("slug", "name"))
        return cls(utility, classes, list(schedule.choices.all()), schedule)

    def winter_slots(self, slug: str) -> list[str]:
        """The bills that count for that class, or for the first, as the page now has it."""
        rows = list(self.schedule.classes.all()) if self.schedule else []
        if (typed := self.formsets.get("classes")) and typed.is_valid():
            rows = [form.instance for form in typed.kept_forms()]
        for row in rows:
            if slug in ("", row.slug):
                numbers = range(1, (row.average_window_bills or 0) + 1)
                return list(row.average_months) or list(map(str, numbers))
        return []


class PartFormSet(forms.BaseInlineFormSet):  # type: ignore[type-arg]
    # The rows of this kind that are edited elsewhere.
    gridded: Sequence[models.SchedulePart] = ()

    def __init__(self, *args: Any, page_context: PageContext, **kwargs: Any) -> None:
        super().__init__(*args, form_kwargs={"page_context": page_context}, **kwargs)
        page_context.formsets[str(self.prefix)] = self

    def kept_forms(self) -> list[Any]:
        """In their order, less those that are blank or to be deleted."""
        kept = [
            form
            for form in self.forms
            if (form.instance.pk or form.has_changed()) and form not in self.deleted_forms
        ]
        rows = [*self.gridded, *(form.instance for form in kept)]
        last = max((row.position or 0 for row in rows), default=0)
        for form in kept:
            if form.instance.position is None:
                form.instance.position = last = min(last + 1, _LAST_POSITION)
        return sorted(kept, key=lambda form: form.instance.position)

    def save(self, commit: bool = True) -> list[Any]:
        self.kept_forms()
        return super().save(commit)


_LAST_POSITION = 32_767


class ChargeFormSet(PartFormSet):
    """Less the charges that stand in a grid, which has a page of its own."""

    def __init__(self, *args: Any, instance: Any = None, **kwargs: Any) -> None:
        self.gridded = gridded_rows(instance) if instance else []
        kwargs["queryset"] = models.Charge.objects.exclude(pk__in=[row.pk for row in self.gridded])
        super().__init__(*args, instance=instance, **kwargs)


class PartForm(RuleForm):
    def __init__(self, *args: Any, page_context: PageContext, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.page_context = page_context
        self.type_by_kind(page_context.utility.unit)
        self.fit()

    def fit(self) -> None:
        """Suit to the clerk any field that the kind of its key does not settle."""


def slug_of(name: str, otherwise: str) -> str:
    return slugify(re.sub(r"[/._]", " ", name))[:45].strip("-") or otherwise


class NamedPartForm(PartForm):
    """Its slug follows from its name, and then stays, so that links last."""

    def fit(self) -> None:
        self.fields["slug"].required = False
        self.fields["slug"].disabled = bool(self.instance.pk)

    def clean_slug(self) -> str:
        name = self.data.get(self.add_prefix("name"), "")
        return self.cleaned_data["slug"] or slug_of(name, "account")


class ChoiceForm(NamedPartForm):
    rule = Choice

    def fit(self) -> None:
        super().fit()
        self.retype(partial(forms.CharField, widget=forms.Textarea({"rows": 4})), "options")
        self.stored = list(self.instance.options)
        lines = (" | ".join(filter(None, (o["name"], o.get("name_es")))) for o in self.stored)
        self.initial = {**self.initial, "options": "\r\n".join(lines)}

    def clean_options(self) -> list[dict[str, str]]:
        """An answer keeps its slug, and so its prices, when it is moved or reworded."""
        lines = [line.partition("|") for line in self.cleaned_data["options"].splitlines()]
        typed = [(name.strip(), spanish.strip()) for name, _bar, spanish in lines if name.strip()]
        slugs = {option["name"]: option["slug"] for option in self.stored}
        if len(typed) == len(self.stored):
            for (name, _spanish), option in zip(typed, self.stored, strict=True):
                if option["name"] not in dict(typed):
                    slugs.setdefault(name, option["slug"])
        return [
            {"slug": slugs.get(name) or slug_of(name, f"answer-{number}"), "name": name}
            | ({"name_es": spanish} if spanish else {})
            for number, (name, spanish) in enumerate(typed, start=1)
        ]


class ClassForm(NamedPartForm):
    rule = CustomerClass

    def clean_average_months(self) -> list[Month]:
        return self._ordered("average_months")

    def clean_season(self) -> list[Month]:
        return self._ordered("season")

    def _ordered(self, name: str) -> list[Month]:
        stored: list[Month] = getattr(self.instance, name)
        ticked = self.cleaned_data[name]
        return stored if set(ticked) == set(stored) else in_running_order(ticked)


class ChargeForm(PartForm):
    rule: ClassVar[type[BaseModel]] = Charge

    def fit(self) -> None:
        ticks = forms.CheckboxSelectMultiple({"class": "ticks"})
        self.retype(
            partial(forms.MultipleChoiceField, choices=self.page_context.classes, widget=ticks),
            "classes",
        )

        answers = [
            (choice.name, [(f"{choice.slug} {o['slug']}", o["name"]) for o in choice.options])
            for choice in self.page_context.choices
        ]
        self.retype(partial(forms.MultipleChoiceField, choices=answers, widget=ticks), "when")
        ticked = [f"{slug} {o}" for slug, options in self.instance.when.items() for o in options]
        self.initial = {**self.initial, "when": ticked}

    def clean_when(self) -> dict[str, list[str]]:
        if "when" not in self.changed_data:
            return dict(self.instance.when)
        when: dict[str, list[str]] = {}
        for slug, option in map(str.split, self.cleaned_data["when"]):
            when.setdefault(slug, []).append(option)
        return when

    def clean_classes(self) -> list[str]:
        stored, ticked = self.instance.classes, self.cleaned_data["classes"]
        return list(stored if set(ticked) == set(stored) else ticked)

    def judge(self) -> None:
        typed, is_percent = (
            self.data.get(self.add_prefix("price"), ""),
            self.instance.kind == "percent",
        )
        if "$" in typed and is_percent:
            self.add_error("price", "This charge is a percentage, so leave out the $ sign.")
        elif "%" in typed and not is_percent:
            self.add_error("price", "For a percentage, choose that under “Charged”.")
        super().judge()


class RemarkForm(PartForm):
    rule = Remark
