"""Finds changes to a schedule's classes, questions and charges, other than prices and wording.

Every column is compared, so a key that is added later is guarded unless it is listed as wording.
"""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

from pydantic import ValidationError

from calculator.wording.prices import format_price, get_service_name
from calculator.wording.rules import list_class_billing_rule_sentences
from rates import models
from rates.engine import Choice, CustomerClass
from rates.engine.rules import Rules
from rates.ratefile.schema import Profile
from rates.rows import column_kinds, column_values, keys_of
from staff.review.changes import (
    are_charge_lines_reordered,
    describe_charge_attributes_by_label,
    join_charge_labels,
)
from staff.review.concern import Finding
from staff.review.lines import (
    ChargeLine,
    describe_answers_that_pay_charge,
    make_distinct_charge_line_name,
    make_key_from_charge_conditions,
    match_new_charge_lines_to_old,
    match_new_price_cells_to_old,
)
from staff.review.prices import PriceList
from staff.review.probes import describe_most_affected_sample_bill
from staff.rule_groups import RuleGroup, describe_rule_in_sentences, group_model_fields_into_rules
from staff.values import Values

# These keys, and their Spanish versions that end in `_es`, change no amount.
WORDING = ("name", "label", "hint", "in_thousands", "thousands_name")
_MOST_PRICES_LISTED = 8
_MONEY_COLUMNS = [
    name for name, kind in column_kinds(models.CustomerClass).items() if kind == "money"
]


def strip_wording_keys_from_rules(dumped: Any) -> Any:
    """Return a rule's dump without the keys that change no amount."""
    if isinstance(dumped, list | tuple):
        return [strip_wording_keys_from_rules(entry) for entry in dumped]
    if not isinstance(dumped, dict):
        return dumped

    stripped = {}
    for key, value in dumped.items():
        if key == "when":
            # The keys of `when` are the slugs of questions, and a slug could be "name".
            stripped[key] = value
        elif key.removesuffix("_es") not in WORDING:
            stripped[key] = strip_wording_keys_from_rules(value)
    return stripped


class RuleComparison:
    def __init__(self, utility: Profile, old: PriceList, new: PriceList) -> None:
        self.utility = utility
        self.old = old.schedule
        self.new = new.schedule
        self.old_lines = old.lines
        self.new_lines = new.lines

        old_classes = {customer.slug for customer in self.old.classes}
        new_classes = {customer.slug for customer in self.new.classes}
        self.added_or_removed_classes = old_classes ^ new_classes

        old_answers = {(choice.slug, choice.option_slugs) for choice in self.old.choices}
        new_answers = {(choice.slug, choice.option_slugs) for choice in self.new.choices}
        self.changed_questions = {slug for slug, _answers in old_answers ^ new_answers}

    def find_changes(self) -> list[Finding]:
        return [
            *self._find_customer_class_changes(),
            *self._find_charge_line_changes(),
            *self._find_pricing_question_changes(),
        ]

    def _find_customer_class_changes(self) -> Iterator[Finding]:
        for before in self.old.classes:
            after = self.new.customer(before.slug)
            if after is None:
                yield self._make_customer_class_finding(before, "is removed")
            elif after != before:
                yield from self._find_rule_changes_in_one_class(before, after)

        for after in self.new.classes:
            if self.old.customer(after.slug) is None:
                sentences = list_class_billing_rule_sentences(self.new, after, self.utility)
                yield self._make_customer_class_finding(after, "is new", *sentences)

        first = self.new.classes[0]
        if first.slug != self.old.classes[0].slug:
            yield Finding(
                "first class",
                f"The customer class “{first.name}”",
                "comes first, so residents start with it",
                (f"They started with “{self.old.classes[0].name}”.",),
                section="rules",
            )

    def _make_customer_class_finding(
        self, customer: CustomerClass, change: str, *sentences: str
    ) -> Finding:
        subject = f"The customer class “{customer.name}”"
        return Finding(
            ("class", customer.slug),
            subject,
            change,
            summary=f"{subject} {change}",
            first_details=(" ".join(sentences),),
            section="rules",
            customer=customer.slug,
        )

    def _find_rule_changes_in_one_class(
        self, before: CustomerClass, after: CustomerClass
    ) -> Iterator[Finding]:
        old_values = column_values(models.CustomerClass, before)
        new_values = column_values(models.CustomerClass, after)
        changed = _list_changed_rule_columns(old_values, new_values)
        gains_or_loses_average = (before.average is None) != (after.average is None)

        for group in group_model_fields_into_rules(models.CustomerClass).values():
            columns = changed & set(group.columns)
            if not columns:
                continue
            new_settings = [(name, new_values[name]) for name in sorted(columns)]
            decision: Hashable = ("rule", str(new_settings))
            if gains_or_loses_average:
                decision = ("basis", after.slug)
            changed_values = {name: new_values[name] for name in group.columns}
            with_one_change = _try_building_customer_class(old_values | changed_values) or after
            yield self._make_changed_rule_finding(decision, group, before, after, with_one_change)

    def _make_changed_rule_finding(
        self,
        decision: Hashable,
        group: RuleGroup,
        before: CustomerClass,
        after: CustomerClass,
        with_one_change: CustomerClass,
    ) -> Finding:
        was = describe_rule_in_sentences(group, before, self.utility.unit) or "No such rule."
        now = describe_rule_in_sentences(group, after, self.utility.unit) or "No such rule."
        classes = list(self.old.classes)
        classes[classes.index(before)] = with_one_change
        one_change = self.old.model_copy(update={"classes": tuple(classes)})
        return Finding(
            decision,
            f"The rule “{group.title}” for {after.name}",
            "changes",
            (f"Was: {was}", f"Now: {now}"),
            summary=f"The rule “{group.title}” changes",
            describe_example_bill=partial(
                describe_most_affected_sample_bill, self.utility, self.old, self.new, one_change
            ),
            section="rules",
            customer=after.slug,
        )

    def _find_charge_line_changes(self) -> Iterator[Finding]:
        pairs = match_new_charge_lines_to_old(self.old_lines, self.new_lines)
        for line in self.new_lines:
            if line not in pairs:
                yield self._make_added_charge_finding(line)
            elif self._is_charged_differently(pairs[line], line):
                yield self._make_changed_charge_finding(pairs[line], line)

        kept = set(pairs.values())
        for line in self.old_lines:
            if line not in kept:
                yield self._make_removed_charge_finding(line)

        if are_charge_lines_reordered(pairs) or self._has_reordered_price_cells(pairs):
            yield Finding(
                "order",
                "The charges",
                "come in another order",
                (
                    f"Was: {join_charge_labels(self.old_lines)}.",
                    f"Now: {join_charge_labels(self.new_lines)}.",
                ),
                describe_example_bill=partial(
                    describe_most_affected_sample_bill, self.utility, self.old, self.new
                ),
            )

    def _has_reordered_price_cells(self, pairs: dict[ChargeLine, ChargeLine]) -> bool:
        """Return True if any cells changed order, even where their lines did not.

        A rate file can move one meter size's charge past a percentage, and leave the other sizes.
        """
        old_positions = {}
        for line, old in pairs.items():
            if self.changed_questions.isdisjoint(line.questions):
                for cell, old_cell in match_new_price_cells_to_old(old.cells, line.cells).items():
                    old_positions[line.part, line.positions[cell]] = (
                        old.part,
                        old.positions[old_cell],
                    )
        old_order = [old_positions[position] for position in sorted(old_positions)]
        return old_order != sorted(old_order)

    def _is_charged_differently(self, old: ChargeLine, new: ChargeLine) -> bool:
        return self._has_different_basis_or_payers(old, new) or _collect_answer_keys_of_charge(
            old
        ) != _collect_answer_keys_of_charge(new)

    def _has_different_basis_or_payers(self, old: ChargeLine, new: ChargeLine) -> bool:
        """Return True if a line is charged differently, or is paid by other classes.

        A class that is added or removed is ignored here, because it is confirmed separately.
        """
        if old.shape == new.shape:
            return False
        old_payers = set(old.first_charge.classes) - self.added_or_removed_classes
        new_payers = set(new.first_charge.classes) - self.added_or_removed_classes
        if old_payers != new_payers or bool(old.first_charge.classes) != bool(
            new.first_charge.classes
        ):
            return True
        ignored = {"label", "label_es", "price", "when", "classes"}
        return old.first_charge.model_dump(exclude=ignored) != new.first_charge.model_dump(
            exclude=ignored
        )

    def _choose_confirmation_group_key(self, line: ChargeLine, otherwise: Hashable) -> Hashable:
        """Return the key under which a line's finding is confirmed.

        A charge that only a new or removed class pays is confirmed with that class.
        """
        payers = line.first_charge.classes
        if payers and set(payers) <= self.added_or_removed_classes:
            return "class", payers[0]
        return otherwise

    def _make_added_charge_finding(self, line: ChargeLine) -> Finding:
        terms = describe_charge_attributes_by_label(line, self.new, self.utility)
        return Finding(
            self._choose_confirmation_group_key(line, ("added", line.service)),
            make_distinct_charge_line_name(line, self.new),
            "is a new charge",
            (f"Charged: {terms['Charged']}. Paid by: {terms['Paid by']}.",),
            summary=f"{get_service_name(line.service)} charges are added",
            first_details=(_describe_prices_of_charge_line(line, self.new),),
            describe_example_bill=partial(self._describe_example_bill_for_line, None, line),
        )

    def _make_removed_charge_finding(self, line: ChargeLine) -> Finding:
        return Finding(
            self._choose_confirmation_group_key(line, ("removed", line.service)),
            make_distinct_charge_line_name(line, self.old),
            "is removed",
            summary=f"{get_service_name(line.service)} charges are removed",
            first_details=(f"Was: {_describe_prices_of_charge_line(line, self.old)}",),
            describe_example_bill=partial(self._describe_example_bill_for_line, line, None),
        )

    def _make_changed_charge_finding(self, old: ChargeLine, new: ChargeLine) -> Finding:
        old_terms = describe_charge_attributes_by_label(old, self.old, self.utility)
        details = []
        for label, text in describe_charge_attributes_by_label(new, self.new, self.utility).items():
            if text != old_terms[label] and not label.startswith("Name"):
                details.append(f"“{label}” was {old_terms[label]}, and is now {text}.")

        decision: Hashable = ("reshaped", new.service, new.label)
        summary = f"“{new.label}” is charged differently"
        questions = self.changed_questions & {*old.questions, *new.questions}
        if questions and not self._has_different_basis_or_payers(old, new):
            decision = ("question", min(questions))
            summary = "The answers that pick prices change"
        return Finding(
            decision,
            make_distinct_charge_line_name(new, self.new),
            "is charged differently",
            tuple(details),
            summary=summary,
            first_details=(_describe_prices_of_charge_line(new, self.new),),
            describe_example_bill=partial(self._describe_example_bill_for_line, old, new),
        )

    def _describe_example_bill_for_line(
        self, old: ChargeLine | None, new: ChargeLine | None
    ) -> str:
        line = old or new
        assert line is not None
        charges = list(getattr(self.old, line.part))
        if old:
            for position in reversed(old.positions):
                del charges[position]
        if new:
            charges[line.positions[0] : line.positions[0]] = new.cells

        choices = {choice.slug: choice for choice in (*self.new.choices, *self.old.choices)}
        changes = {line.part: tuple(charges), "choices": tuple(choices.values())}
        return describe_most_affected_sample_bill(
            self.utility, self.old, self.new, self.old.model_copy(update=changes)
        )

    def _find_pricing_question_changes(self) -> Iterator[Finding]:
        old_choices = {choice.slug: choice for choice in self.old.choices}
        new_choices = {choice.slug: choice for choice in self.new.choices}
        old_order = [slug for slug in old_choices if slug in new_choices]
        if old_order != [slug for slug in new_choices if slug in old_choices]:
            yield Finding(
                "question order", "The questions", "come in another order", section="asked"
            )

        for slug, choice in (old_choices | new_choices).items():
            if slug not in self.changed_questions:
                continue
            details = []
            if slug in old_choices:
                details.append(f"Its answers were: {_join_answer_names(old_choices[slug])}.")
            if slug in new_choices:
                details.append(f"Its answers are: {_join_answer_names(new_choices[slug])}.")

            if slug not in new_choices:
                change = "is removed"
            elif slug not in old_choices:
                change = "is new"
            else:
                change = "has other answers"
            subject = f"The question “{choice.name}”"
            yield Finding(("question", slug), subject, change, tuple(details), section="asked")


def _list_changed_rule_columns(old_values: Values, new_values: Values) -> set[str]:
    changed = set()
    for name, value in new_values.items():
        is_wording = name.removeprefix("average_").removesuffix("_es") in WORDING
        # A minimum that goes from one amount to another is judged with the prices.
        is_a_price = name in _MONEY_COLUMNS and None not in (value, old_values[name])
        if value != old_values[name] and not is_wording and not is_a_price:
            changed.add(name)
    return changed


def _try_building_customer_class(values: Values) -> CustomerClass | None:
    """Return the customer class that these column values describe, or None if they are invalid."""
    try:
        return CustomerClass.model_validate(keys_of(models.CustomerClass(**values)))
    except ValidationError:
        return None


def _collect_answer_keys_of_charge(line: ChargeLine) -> set[Hashable]:
    return {make_key_from_charge_conditions(cell) for cell in line.cells}


def _join_answer_names(choice: Choice) -> str:
    return ", ".join(option.name for option in choice.options)


def _describe_prices_of_charge_line(line: ChargeLine, rules: Rules) -> str:
    prices = []
    for cell in line.cells[:_MOST_PRICES_LISTED]:
        answers = describe_answers_that_pay_charge(cell, rules)
        if answers:
            prices.append(f"{format_price(cell)} for {answers}")
        else:
            prices.append(format_price(cell))
    if len(line.cells) > _MOST_PRICES_LISTED:
        prices.append(f"and {len(line.cells) - _MOST_PRICES_LISTED} more")
    return f"{'; '.join(prices)}."
