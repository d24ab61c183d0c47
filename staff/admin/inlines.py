"""A schedule's parts on its page, in the order of the calculation, with rare fields folded."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from rates import models
from staff.admin.base import folded
from staff.forms.example import ExampleForm
from staff.forms.other_charges import OtherChargeForm, OtherChargeFormSet, TierForm, TierFormSet
from staff.forms.parts import (
    ChargeForm,
    ChargeFormSet,
    ChoiceForm,
    ClassForm,
    PartFormSet,
    RemarkForm,
)


class PartInline(admin.StackedInline):  # type: ignore[type-arg]
    formset: type[PartFormSet] = PartFormSet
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
            "Bills picked by date, kept bills and several winters",
            ("average_window_opens", "average_window_closes"),
            ("average_window_bills", "average_window_by"),
            ("average_keep", "average_keep_bills", "average_rank_by"),
            ("average_bill_covers", "average_winters", "average_across_winters"),
        ),
        folded(
            "Missing bills, allowances, prorating and yearly bills",
            ("average_min_bills", "average_min_days"),
            ("average_ignore_zero", "average_ignore_below", "average_too_low"),
            ("average_bill_floor", "average_add"),
            ("average_prorate", "average_months_billed"),
        ),
        (
            "New accounts",
            {
                "fields": (
                    (
                        "new_account_basis",
                        "new_account_cap",
                        "new_account_amount",
                        "new_account_volume",
                        "new_account_per_occupant",
                    ),
                )
            },
        ),
        ("Limits on the bill", {"fields": (("minimum", "maximum", "cap"),)}),
        folded(
            "Seasons, actual use and rounding the volume",
            ("round_billed_to", "billed_rounding", "limits_per_living_unit"),
            "season",
            ("actual_factor", "credit_meter"),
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


class ChoiceInline(PartInline):
    model = models.Choice
    form = ChoiceForm
    blank_forms_when_new = 0
    classes = ("collapse",)
    verbose_name_plural = "Questions for residents: meter size, inside or outside"
    fieldsets = (
        (None, {"fields": ("name", "options", "hint")}),
        folded("Spanish, link and order", ("name_es", "hint_es"), ("slug", "position")),
    )


class ChargeInline(PartInline):
    model = models.Charge
    formset = ChargeFormSet
    form = ChargeForm
    blank_forms_when_new = 2
    fieldsets = (
        (None, {"fields": (("label", "price", "kind"), ("per", "above", "up_to"))}),
        folded(
            "Who pays it, days, Spanish and order",
            "classes",
            "when",
            ("per_days", "label_es", "position"),
        ),
    )


class OtherChargeInline(PartInline):
    model = models.OtherCharge
    formset = OtherChargeFormSet
    form = OtherChargeForm
    blank_forms_when_new = 0
    classes = ("collapse",)
    verbose_name_plural = "The rest of the bill, if you wish: water, stormwater, trash and tax"
    fieldsets = (
        (
            None,
            {
                "fields": (
                    ("service", "label"),
                    ("price", "kind"),
                    ("per", "above", "up_to"),
                    ("above_average", "up_to_average"),
                    "of",
                )
            },
        ),
        folded(
            "Who pays it, when, Spanish and order",
            *("classes", "when", "months"),
            ("per_days", "label_es", "position"),
        ),
    )


class WaterTierInline(PartInline):
    model = models.OtherCharge
    formset = TierFormSet
    form = TierForm
    template = "admin/edit_inline/tabular.html"
    blank_forms_when_new = 0
    classes = ("collapse", "tiers")
    verbose_name = "water tier"
    verbose_name_plural = "Water's prices by volume, a tier to a row"
    fields = (
        *("label", "price", "per", "above", "above_average", "up_to", "up_to_average"),
        *("classes", "label_es"),
    )


class ExampleInline(PartInline):
    model = models.Example
    form = ExampleForm
    verbose_name_plural = "Examples from the notice, which check the rates"
    fieldsets = (
        (None, {"fields": (("title", "input_customer"), "input_bills", ("total", "average"))}),
        folded(
            "Other inputs, and the whole bill",
            "input_new",
            ("input_average", "input_use", "input_date"),
            "input_more",
            "whole_total",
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
