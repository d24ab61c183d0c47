"""Panels for a customer class and its rules, and for a schedule's texts."""

from typing import Any

from django import forms

from rates import models
from rates.engine import CustomerClass
from rates.rows import column_values, keys_of, rule_column_names
from staff.drafts.columns import make_short_hash
from staff.drafts.rules import (
    add_customer_class_to_draft,
    change_class_fields_in_draft,
    change_schedule_texts_in_draft,
    move_customer_class_to_first,
    remove_customer_class_from_draft,
    save_or_remove_schedule_remark,
)
from staff.drafts.timeline import EditError
from staff.forms.fields import show_field_only_for_values
from staff.forms.panels.base import DraftEditPanel, TargetGone, make_unique_slug
from staff.rule_groups import (
    RuleGroup,
    describe_rule_in_sentences,
    does_field_require_winter_average,
    group_model_fields_into_rules,
    has_average_only_for_tiers,
)
from staff.values import get_model_field_default

# A rule that is being added starts with these values, because its link already promises them.
_SUGGESTIONS = {
    "average_drop_highest": 1,
    "average_rank_by": "daily_use",
    "credit_meter": True,
    "limits_per_living_unit": True,
}
_SHOWN_ONLY_WHEN = {
    "new_account_volume": ("new_account_basis", "assumed_average"),
    "new_account_per_occupant": ("new_account_basis", "assumed_average"),
    "new_account_amount": ("new_account_basis", "flat"),
    "new_account_factor": ("new_account_basis", "actual"),
}
_TEXT_HELP = "It stops at later rates that say something else."


class RuleGroupPanel(DraftEditPanel):
    """The base class for a panel that edits the fields of one rule."""

    group: RuleGroup
    names: list[str]

    def load_rule_group(self, model: Any) -> None:
        group = group_model_fields_into_rules(model).get(self.target.get("rule", ""))
        if group is None:
            raise TargetGone
        self.group = group
        self.rule = group.name
        self.heading = group.title

    def add_form_fields_for_rule(self, rule: Any) -> None:
        group = self.group
        self.names = group.list_applicable_model_fields(rule)
        if not self.names:
            raise TargetGone

        values = column_values(group.model, rule)
        is_in_use = bool(group.list_nondefault_model_fields(values))
        if not is_in_use:
            values |= _SUGGESTIONS
        self.add_fields_for_model_columns(group.model, self.names, values)
        for name in _SHOWN_ONLY_WHEN.keys() & self.fields.keys():
            show_field_only_for_values(self.fields[name], *_SHOWN_ONLY_WHEN[name])
        if is_in_use and group.add_label:
            self.actions["remove"] = "Remove this rule"

    def get_defaults(self) -> dict[str, Any]:
        return {
            name: get_model_field_default(self.group.model, name) for name in self.group.columns
        }


class ClassRulePanel(RuleGroupPanel):
    section = "rules"
    model = models.CustomerClass

    def add_fields_and_initial_values(self) -> None:
        self.load_rule_group(models.CustomerClass)
        column = self.get_requested_schedule_column()
        customer = column.schedule.customer(self.target.get("class", ""))
        if customer is None:
            raise TargetGone
        self.customer = customer
        self.customer_slug = customer.slug
        self.add_form_fields_for_rule(customer)

        if self.rule == "basis" and customer.average is None:
            # An average needs its months, so the panel that switches to an average asks for them
            # too.
            self.names.append("average_months")
            self.add_fields_for_model_columns(models.CustomerClass, ["average_months"], {})
            show_field_only_for_values(self.fields["average_months"], "basis", "average", "lesser")
        if self.rule == "winter-bills" and customer.average and not customer.average.window:
            self.rare_title = "Pick the bills by their reading dates instead"
            self.rare_names = [name for name in self.names if "window" in name]
        if self.rule == "name" and len(column.schedule.classes) > 1:
            if customer is not column.schedule.classes[0]:
                self.actions["first"] = "Make it the class that residents start with"
            self.actions["remove-class"] = "Remove this customer class"

        self.intro = self._describe_current_rule(customer)
        if has_average_only_for_tiers(customer) and any(
            map(does_field_require_winter_average, self.names)
        ):
            self.intro += " This class's average sets only the tiers of other charges, not sewer."
        self.add_start_date_field(column)

    def _describe_current_rule(self, customer: CustomerClass) -> str:
        current = self.timeline.utility.schedule_on(self.timeline.today)
        if current is None:
            return ""
        today = current.customer(customer.slug)
        if today is None:
            return ""
        rule = describe_rule_in_sentences(self.group, today, self.unit)
        if not rule:
            rule = "No such rule."
        return f"Today: {rule}"

    def save(self) -> None:
        values = self.read_submitted_model_values(models.CustomerClass, self.names)
        compared_with = column_values(models.CustomerClass, self.customer)
        first_customer = self.start.schedule.customer(self.customer.slug)
        if first_customer:
            first_values = column_values(models.CustomerClass, first_customer)
            if self.is_untouched or not self.group.list_nondefault_model_fields(first_values):
                compared_with = first_values

        changes = {name: value for name, value in values.items() if value != compared_with[name]}
        if changes.get("new_account_basis", "actual") != "actual":
            changes["new_account_cap"] = None
        change_class_fields_in_draft(self.timeline, self.start, self.customer.slug, changes)

    def run_non_save_button(self, action: str) -> None:
        slug = self.customer.slug
        if action == "first":
            move_customer_class_to_first(self.timeline, self.start, slug)
        elif action == "remove-class":
            remove_customer_class_from_draft(self.timeline, self.start, slug)
        else:
            change_class_fields_in_draft(self.timeline, self.start, slug, self.get_defaults())

    def find_field_for_error(self, error: EditError) -> str | None:
        if error.key_path[2:] == ("average",):
            return "average_months"
        return super().find_field_for_error(error)


class AddClassPanel(DraftEditPanel):
    heading = "Add a customer class"
    section = "rules"
    save_label = "Add"
    model = models.CustomerClass

    def add_fields_and_initial_values(self) -> None:
        column = self.get_requested_schedule_column()
        self.add_fields_for_model_columns(models.CustomerClass, ["name", "name_es", "slug"], {})
        self.fields["slug"].required = False
        self.fields["slug"].help_text += " Blank makes one from the name."
        self.rare_names = ["name_es", "slug"]

        self.fields["like"] = forms.ChoiceField(
            label="It starts with the same charges as",
            choices=[(each.slug, each.name) for each in column.schedule.classes],
            help_text="You can then change who pays each charge.",
        )
        self.fields["rules"] = forms.ChoiceField(
            label="It is billed",
            choices={"same": "By the same rules as that class", "actual": "On actual use"},
            widget=forms.RadioSelect,
            error_messages={"required": "Choose how it is billed."},
        )
        self.add_start_date_field(column)

    def save(self) -> None:
        typed = self.cleaned_data
        slug = typed["slug"] or make_unique_slug(typed["name"])
        names = {"name": typed["name"], "name_es": typed["name_es"], "slug": slug}
        add_customer_class_to_draft(
            self.timeline, self.start, names, typed["like"], typed["rules"] == "actual"
        )
        self.customer_slug = slug


class ScheduleTextPanel(RuleGroupPanel):
    section = "texts"
    model = models.Schedule

    def add_fields_and_initial_values(self) -> None:
        self.load_rule_group(models.Schedule)
        column = self.get_requested_schedule_column()
        self.add_form_fields_for_rule(column.schedule)
        if column is self.timeline.active[-1]:
            self.add_start_date_field(column)
        else:
            self.add_start_date_field(column, _TEXT_HELP)

    def save(self) -> None:
        change_schedule_texts_in_draft(
            self.timeline, self.start, self.read_submitted_model_values(models.Schedule, self.names)
        )

    def run_non_save_button(self, action: str) -> None:
        change_schedule_texts_in_draft(self.timeline, self.start, self.get_defaults())


class RemarkPanel(DraftEditPanel):
    section = "texts"
    model = models.Remark

    def add_fields_and_initial_values(self) -> None:
        column = self.get_requested_schedule_column()
        self.heading = "Add an assumption or advice"
        self.old_text = ""
        values = {}
        if "remark" in self.target:
            remarks = {make_short_hash(remark.text): remark for remark in column.schedule.remarks}
            if self.target["remark"] not in remarks:
                raise TargetGone
            values = column_values(models.Remark, remarks[self.target["remark"]])
            self.heading = "Assumption or advice"
            self.old_text = values["text"]
            self.actions["remove"] = "Remove it"

        self.add_fields_for_model_columns(models.Remark, rule_column_names(models.Remark), values)
        self.order_fields(["text", "text_es"])
        self.add_start_date_field(column)

    def save(self) -> None:
        values = self.read_submitted_model_values(models.Remark, rule_column_names(models.Remark))
        save_or_remove_schedule_remark(
            self.timeline, self.start, self.old_text, keys_of(models.Remark(**values))
        )

    def run_non_save_button(self, action: str) -> None:
        save_or_remove_schedule_remark(self.timeline, self.start, self.old_text, None)
