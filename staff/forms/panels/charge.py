"""The panel that adds a charge, or changes how one is charged and who pays it."""

from typing import Any

from django import forms

from rates import models
from rates.engine.rules import CHARGED
from rates.models.charge import SERVICE_CHOICES
from rates.ratefile.schema import Schedule
from rates.rows import PARTS, column_values, rule_column_names
from rates.wording.figures import listed
from staff.drafts.charges import (
    Position,
    Pricing,
    add_charge,
    change_charge,
    read_answers_that_price_charge,
    remove_charge,
)
from staff.drafts.prices import format_amount_for_rate_file
from staff.drafts.rows import Chain, PriceRowMatcher
from staff.drafts.timeline import EditError
from staff.forms.fields import (
    CheckboxesField,
    UnitInput,
    parse_typed_price,
    show_field_only_for_values,
)
from staff.forms.panels.base import DraftEditPanel, TargetGone
from staff.review.lines import ChargeLine, make_distinct_charge_line_name
from staff.values import get_model_field_default

_SERVICES = {"sewer": "Sewer"} | SERVICE_CHOICES
_USUAL_COLUMNS = ("service", "label", "kind", "per", "above", "up_to", "of")
_KINDS_THAT_USE = {
    "per": ("volume",),
    "above": ("volume", "band"),
    "up_to": ("volume", "band"),
    "above_average": ("volume", "band"),
    "up_to_average": ("volume", "band"),
    "per_days": ("fixed", "per_living_unit"),
    "of": ("percent",),
}
_SEWER_COLUMNS = rule_column_names(models.Charge)


class ChargePanel(DraftEditPanel):
    def add_fields_and_initial_values(self) -> None:
        self.column = self.get_requested_schedule_column()
        self.rows = PriceRowMatcher(self.timeline.active)
        self.chain: Chain = {}
        self.line: ChargeLine | None = None
        self.model = models.OtherCharge
        self.heading = "Add a charge"
        self.save_label = "Add"
        values: dict[str, Any] = {"service": "sewer", "kind": "fixed"}

        if "charge" in self.target:
            self.chain = (
                self.rows.find_charge_across_schedules(self.column, self.target["charge"]) or {}
            )
            if not self.chain:
                raise TargetGone
            self.line = self.chain[self.column]
            self.model = PARTS[self.line.part]
            self.heading = (
                f"The charge {make_distinct_charge_line_name(self.line, self.column.schedule)}"
            )
            self.save_label = "Save"
            self.actions["remove"] = "Remove this charge"
            values = column_values(self.model, self.line.first_charge)

        self._add_charge_model_fields(values)
        self._add_winter_bills_field(self.column.schedule)
        self._add_pricing_fields(self.column.schedule)
        self._add_position_field()
        self._add_same_charge_question_if_renamed()
        self.add_start_date_field(self.column)

    def _add_charge_model_fields(self, values: dict[str, Any]) -> None:
        assert self.model is not None
        names = [name for name in rule_column_names(self.model) if name not in ("price", "when")]
        usual = [name for name in _USUAL_COLUMNS if name in names]
        self.names = [*usual, *(name for name in names if name not in usual)]
        self.add_fields_for_model_columns(self.model, self.names, values)

        classes = [(each.slug, each.name) for each in self.column.schedule.classes]
        self._replace_field_with_checkboxes("classes", classes)
        self._replace_field_with_checkboxes("of", list(_SERVICES.items()))
        for name in _KINDS_THAT_USE.keys() & self.fields.keys():
            show_field_only_for_values(self.fields[name], "kind", *_KINDS_THAT_USE[name])
        for name in self.names:
            is_set = (
                self.initial[name] != get_model_field_default(self.model, name)
                and name != "label_es"
            )
            is_worth_asking = name == "classes" and len(classes) > 1
            if name not in usual and not is_set and not is_worth_asking:
                self.rare_names.append(name)

        if self.line is None:
            service: Any = self.fields["service"]
            service.choices = _SERVICES
            self.fields["price"] = forms.CharField(
                label="Price",
                required=False,
                widget=UnitInput(),
                help_text="Such as $8.75, or 8.25% for a percentage. It goes in each of this "
                "charge's cells. Leave it blank to type them in the table.",
            )

    def _replace_field_with_checkboxes(self, name: str, choices: list[tuple[str, str]]) -> None:
        if name in self.fields:
            old = self.fields[name]
            self.fields[name] = CheckboxesField(choices, label=old.label, help_text=old.help_text)

    def _add_winter_bills_field(self, schedule: Schedule) -> None:
        """Add a field for the winter months of any class that has no average.

        A tier that depends on the average needs those months, even if the class's sewer is billed
        on actual use.
        """
        names = [f"“{each.name}”" for each in schedule.classes if each.average is None]
        if self.model is not models.OtherCharge or not names:
            return
        self.add_fields_for_model_columns(models.CustomerClass, ["average_months"], {})
        field = self.fields["average_months"]
        field.label = f"Winter bills that are averaged for {listed(names)}"
        field.help_text = (
            "Check these only if this tier goes by the winter average, and such an account pays "
            "it. Its sewer charge stays on actual use."
        )
        show_field_only_for_values(field, "kind", "volume", "band")
        self.rare_names.append("average_months")

    def _add_pricing_fields(self, schedule: Schedule) -> None:
        if not schedule.choices:
            self.intro = "To price it by meter size or by area, first choose “Add a question”."
            return

        pricing = Pricing({})
        if self.line:
            pricing = read_answers_that_price_charge(self.line, schedule)
        self.fields["when"] = CheckboxesField(
            [(choice.slug, choice.name) for choice in schedule.choices],
            label="It has a different price for each answer to",
            help_text="The table gets a row for each answer. The first keeps the current price.",
        )
        self.initial["when"] = list(pricing.split_by)
        for choice in schedule.choices:
            name = f"answers_{choice.slug}"
            self.fields[name] = CheckboxesField(
                [(option.slug, option.name) for option in choice.options],
                label=f"Paid only with these answers to “{choice.name}”",
                help_text="Check none if it is paid with any answer.",
            )
            self.initial[name] = list(pricing.answers.get(choice.slug, ()))
            if not self.initial[name]:
                self.rare_names.append(name)

    def _add_position_field(self) -> None:
        choices = [("", "After the others of its kind")]
        if self.line:
            choices = [("", "Where it is")]
        for line in self.rows.lists[self.column].lines:
            if line is not self.line and (self.line is None or line.part == self.line.part):
                name = make_distinct_charge_line_name(line, self.column.schedule)
                choices.append((self.rows.line_ids[line], f"Above {name}"))
        self.fields["position"] = forms.ChoiceField(
            label="Position on the bill",
            required=False,
            choices=[*choices, ("last", "Last")],
            help_text="This matters for a percentage, which is taken of lines above it.",
        )
        self.rare_names.append("position")

    def _add_same_charge_question_if_renamed(self) -> None:
        """If the charge's name differs between years, add a field that asks if it is one charge.

        A renamed charge looks the same as a charge that was replaced by another.
        """
        reached = self.timeline.list_columns_an_edit_carries_to(self.column)
        labels = dict.fromkeys(self.chain[each].label for each in reached if each in self.chain)
        if len(labels) > 1:
            names = listed([f"“{label}”" for label in labels])
            self.fields["renamed"] = forms.ChoiceField(
                label=f"In different years, this row is called {names}. Are they one charge?",
                required=False,
                widget=forms.RadioSelect,
                choices={
                    "yes": "Yes. Make this change under any of its names.",
                    "no": "No. Leave the later charge that has another name alone.",
                },
            )

    def _find_charge_in_each_schedule(self) -> Chain:
        """Return the charge in each column, under other names too if the clerk chose that."""
        if self.start not in self.chain:
            raise EditError("The rates from that date do not have this charge.", ("start",))
        label = self.chain[self.start].label
        same_name = {column: line for column, line in self.chain.items() if line.label == label}
        reached = self.chain.keys() & set(self.timeline.list_columns_an_edit_carries_to(self.start))
        answer = self.cleaned_data.get("renamed")
        if not answer and not reached <= same_name.keys():
            raise EditError("Choose yes or no.", ("renamed",))
        if answer == "yes":
            return self.chain
        return same_name

    def _read_answers_that_price_charge(self) -> Pricing:
        answers = {}
        for choice in self.column.schedule.choices:
            if self.cleaned_data[f"answers_{choice.slug}"]:
                answers[choice.slug] = tuple(self.cleaned_data[f"answers_{choice.slug}"])
        return Pricing(answers, tuple(self.cleaned_data.get("when", ())))

    def _read_chosen_position_on_bill(self) -> Position | None:
        if not self.cleaned_data["position"]:
            return None
        return Position(
            self.rows.find_charge_across_schedules(self.column, self.cleaned_data["position"])
        )

    def save(self) -> None:
        assert self.model is not None
        values = self.read_submitted_model_values(self.model, self.names)
        self.timeline.months_for_tiers = self.cleaned_data.get("average_months") or ()
        if self.line is None:
            self._save_new_charge(values)
            return

        chain = self._find_charge_in_each_schedule()
        pricing = None
        if any(name == "when" or name.startswith("answers_") for name in self.changed_data):
            pricing = self._read_answers_that_price_charge()

        compared_with = self.initial
        if self.is_untouched:
            compared_with = column_values(self.model, chain[self.start].first_charge)
        changes = {name: value for name, value in values.items() if value != compared_with[name]}
        change_charge(
            self.timeline, self.start, chain, changes, pricing, self._read_chosen_position_on_bill()
        )

    def _save_new_charge(self, values: dict[str, Any]) -> None:
        part = "other_charges"
        if values["service"] == "sewer":
            part = "charges"
            for name in values.keys() - {*_SEWER_COLUMNS, "service"}:
                if values[name]:
                    raise EditError("A sewer charge cannot have this. Leave it out.", (name,))
            values = {name: value for name, value in values.items() if name in _SEWER_COLUMNS}

        try:
            price = parse_typed_price(self.cleaned_data["price"], values["kind"] == "percent")
        except forms.ValidationError as error:
            raise EditError(error.messages[0], ("price",)) from None
        values["price"] = format_amount_for_rate_file(price)
        add_charge(
            self.timeline,
            self.start,
            part,
            values,
            self._read_answers_that_price_charge(),
            self._read_chosen_position_on_bill(),
        )

    def run_non_save_button(self, action: str) -> None:
        remove_charge(self.timeline, self.start, self._find_charge_in_each_schedule())

    def find_field_for_error(self, error: EditError) -> str | None:
        key_path = error.key_path
        if len(key_path) == 1:
            return str(key_path[0])
        if len(key_path) > 2 and key_path[0] in CHARGED:
            _part, _index, field_name = key_path[:3]
            is_this_charge = error.subject == self.cleaned_data.get("label")
            if is_this_charge:
                return str(field_name)
        return None
