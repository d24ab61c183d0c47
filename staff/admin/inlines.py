"""A schedule's parts on its page, in the order of the calculation, with rare fields folded."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from rates import models
from staff.admin.base import folded
from staff.forms.example import ExampleForm
from staff.forms.parts import ChargeForm, ClassForm, PartFormSet, RemarkForm


class PartInline(admin.StackedInline):  # type: ignore[type-arg]
    formset = PartFormSet
    blank_forms_when_new = 1

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj and obj.pk else self.blank_forms_when_new

    # Whoever may change the schedule may change its parts, and the page has asked that already.
    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    has_add_permission = has_change_permission = has_delete_permission = has_view_permission


class ClassInline(PartInline):
    model = models.CustomerClass
    form = ClassForm
    fieldsets = (
        (None, {"fields": ("name", "basis")}),
        (
            "The winter average",
            {
                "fields": (
                    "average_months",
                    ("average_drop_highest", "average_drop_lowest"),
                    ("average_standard_days", "average_factor"),
                    ("average_round_to", "average_rounding"),
                    ("average_floor", "average_cap"),
                )
            },
        ),
        folded(
            "Missing bills, allowances and prorating",
            ("average_min_bills", "average_ignore_zero"),
            ("average_bill_floor", "average_add"),
            "average_prorate",
        ),
        folded("Seasons and actual use", "season", ("actual_factor", "credit_meter")),
        (
            "New accounts and limits",
            {
                "fields": (
                    "new_account_basis",
                    ("new_account_cap", "new_account_volume", "new_account_amount"),
                    ("cap", "minimum", "maximum"),
                )
            },
        ),
        folded(
            "Wording, Spanish and order",
            ("slug", "name_es"),
            ("average_name", "average_name_es"),
            "average_in_thousands",
            ("average_thousands_name", "average_thousands_name_es"),
            "position",
        ),
    )


class FoldedClassInline(ClassInline):
    """A year's change is mostly to prices, so a saved schedule opens on those."""

    classes = ("collapse",)
    verbose_name_plural = "Kinds of account: winter average, new accounts, caps"


class ChargeInline(PartInline):
    model = models.Charge
    form = ChargeForm
    blank_forms_when_new = 2
    fieldsets = (
        (None, {"fields": (("label", "price", "kind"), ("per", "above", "up_to"))}),
        folded("Who pays it, Spanish and order", "classes", ("label_es", "position")),
    )


class ExampleInline(PartInline):
    model = models.Example
    form = ExampleForm
    verbose_name_plural = "Examples from the notice, which check the rates"
    fieldsets = (
        (None, {"fields": (("title", "input_customer"), "input_bills", ("total", "average"))}),
        folded(
            "Other inputs", "input_new", ("input_average", "input_use", "input_date"), "input_more"
        ),
        folded(
            "A misprint in the notice, and Spanish",
            "printed",
            "difference_note",
            "difference_note_es",
            "title_es",
        ),
    )


class RemarkInline(PartInline):
    model = models.Remark
    form = RemarkForm
    blank_forms_when_new = 0
    classes = ("collapse",)
    fields = (("kind", "when"), "text", "text_es")
