"""The rules that the rates page lists. Each rule is a few model columns, edited together.

A column joins a rule through its `group`, in `rates.models`. Nothing here has to change for a new
column or a new group to appear, though a title or a sentence here can make it read better.
"""

from dataclasses import dataclass, replace
from functools import cache

from django.db.models import Model
from django.utils.text import capfirst
from pydantic import BaseModel

from calculator.wording.averaging import describe_bills_that_count, describe_dropped_bills
from rates import models
from rates.engine import CustomerClass
from rates.engine.units import Unit
from rates.models.columns import get_group
from rates.rows import column_values
from staff.values import (
    Values,
    format_model_field_value,
    get_model_field_default,
    get_model_field_label,
)


@dataclass(frozen=True)
class RuleGroup:
    name: str
    title: str
    # This is the text of the link that adds the rule. It is blank for a rule that is always in use.
    add_label: str = ""
    is_common: bool = False
    # A rule that is always in use shows this sentence while none of its columns is set.
    default_sentence: str = ""
    model: type[Model] = models.CustomerClass
    columns: tuple[str, ...] = ()

    def list_nondefault_model_fields(self, values: Values) -> list[str]:
        return [
            name
            for name in self.columns
            if values[name] != get_model_field_default(self.model, name)
        ]

    def list_applicable_model_fields(self, rule: BaseModel) -> list[str]:
        """Return the rule's columns, less any that do not apply to a class billed on actual use."""
        if not isinstance(rule, CustomerClass) or rule.basis != "actual":
            return list(self.columns)
        if rule.average is None:
            return [name for name in self.columns if not does_field_require_winter_average(name)]
        return [name for name in self.columns if not does_field_require_sewer_average(name)]


_TITLED_GROUPS = (
    RuleGroup("name", "Name"),
    RuleGroup("basis", "Billed on"),
    RuleGroup("season", "Season", "Summer only", is_common=True),
    RuleGroup("winter-bills", "Winter bills"),
    RuleGroup("missing-bills", "Missing bills", "Allow missing bills"),
    RuleGroup("low-bills", "Very low bills", "Leave out very low bills"),
    RuleGroup("drop", "Dropped bills", "Drop the highest bill", is_common=True),
    RuleGroup("keep", "Kept bills", "Use only the lowest or highest bills"),
    RuleGroup("rank", "High and low bills", "Rank bills by daily use"),
    RuleGroup("daily-use", "Daily use", "Go by daily use", is_common=True),
    RuleGroup("long-bills", "Longer bills", "Use a winter quarter, or bill by the year"),
    RuleGroup("winters", "Several winters", "Average several winters"),
    RuleGroup("percentage", "Percentage billed", "Bill a percentage", is_common=True),
    RuleGroup("allowance", "Allowance", "Add an allowance to the average"),
    RuleGroup("credit-meter", "Credit meter", "Allow a credit meter"),
    RuleGroup("rounding", "Rounding", "Round the volume", is_common=True),
    RuleGroup("too-low", "Very low average", "Ignore a very low average"),
    RuleGroup("floor", "Floor", "Set a minimum volume"),
    RuleGroup("cap", "Cap", "Set a cap", is_common=True),
    RuleGroup("minimum", "Minimum bill", "Set a minimum bill", is_common=True),
    RuleGroup("maximum", "Maximum bill", "Set a maximum bill"),
    RuleGroup("living-units", "Living units", "Multiply limits by living units"),
    RuleGroup(
        "new-accounts",
        "New accounts",
        default_sentence="They are billed on actual use until they have an average.",
    ),
    RuleGroup("wording", "Wording", "Use your own name for the average"),
    RuleGroup("ordinance", "Ordinance"),
    RuleGroup("hearing", "Public hearing", "Add a public hearing"),
    RuleGroup("notes", "Notes", "Add notes for residents"),
    RuleGroup("fee-table", "Fee table", "Set the fee table's rows"),
)

# Each column shows its sentence when it is set. A sentence is blank where another column's sentence
# covers it.
_SENTENCES = {
    "name": "{name}",
    "name_es": "(Spanish: {name_es})",
    "basis": "{basis}.",
    "season": "The average is used for bills of {season}. Other bills are on actual use.",
    "average_months": "{average_months}.",
    "average_window_opens": "{bills_that_count}",
    "average_window_closes": "",
    "average_window_bills": "",
    "average_window_by": "",
    "average_min_bills": "With fewer winter bills than {average_min_bills}, an account is new.",
    "average_min_days": "With fewer than {average_min_days} winter days, an account is new.",
    "average_ignore_zero": "A winter bill with no use is left out.",
    "average_ignore_below": "A winter bill under {average_ignore_below} is left out.",
    "average_drop_highest": "{dropped_bills}",
    "average_drop_lowest": "{dropped_bills}",
    "average_keep": "{dropped_bills}",
    "average_keep_bills": "",
    "average_rank_by": "Bills are ranked by the water used per day.",
    "average_standard_days": "The winter's use per day is multiplied by {average_standard_days}.",
    "average_prorate": "The average is prorated to each bill's days.",
    "average_factor": "{average_factor} of the average is billed.",
    "actual_factor": "A bill on actual use is for {actual_factor} of that use.",
    "credit_meter": "Water on an approved credit meter is taken off the use.",
    "average_round_to": "The average is rounded {average_direction} {average_round_to}.",
    "average_rounding": "",
    "round_billed_to": "Every billed volume is rounded {billed_direction} {round_billed_to}.",
    "billed_rounding": "",
    "average_too_low": "An account that averages {average_too_low} or less is billed as new.",
    "average_bill_floor": "Each winter bill counts as at least {average_bill_floor}.",
    "average_floor": "The average is never less than {average_floor}.",
    "cap": "No bill is for more than {cap}.",
    "average_cap": "The average is never more than {average_cap}.",
    "new_account_cap": "A new account is billed for at most {new_account_cap}.",
    "minimum": "The sewer bill is at least {minimum}.",
    "maximum": "The sewer bill is at most {maximum}.",
    "limits_per_living_unit": "Floors, caps and other limits are for each living unit.",
    "new_account_basis": "",
    "new_account_volume": "Their average is assumed to be {new_account_volume}.",
    "new_account_per_occupant": "Each occupant adds {new_account_per_occupant} to their average.",
    "new_account_amount": "They pay {new_account_amount} until they have an average.",
    "new_account_factor": "They are billed on {new_account_factor} of their use.",
    "new_account_review_after": "They may ask for a review after bill {new_account_review_after}.",
    "citation": "{citation}",
    "citation_es": "(Spanish: {citation_es})",
    "hearing": "{hearing}",
    "hearing_es": "(Spanish: {hearing_es})",
    "notes": "{notes}",
    "notes_es": "(Spanish: {notes_es})",
    "fee_table_start": "From {fee_table_start} to {fee_table_end}, by {fee_table_step}.",
    "fee_table_end": "",
    "fee_table_step": "",
}
# These sentences replace the usual ones for a class whose average does not set its sewer charge.
_TIER_SENTENCES = {
    "basis": "Actual use. Its winter average sets only the tiers of other charges.",
    "average_min_bills": "With fewer winter bills than {average_min_bills}, there is no average.",
    "average_min_days": "With fewer than {average_min_days} winter days, there is no average.",
    "average_factor": "The tiers go by {average_factor} of the average.",
    "average_too_low": "An average of {average_too_low} or less does not count.",
}
_DIRECTIONS = {"half_up": "to the nearest", "up": "up to the next", "down": "down to the last full"}


def does_field_require_winter_average(column: str) -> bool:
    return column.startswith("average_") or does_field_require_sewer_average(column)


def does_field_require_sewer_average(column: str) -> bool:
    return column == "season" or column.startswith("new_account_")


@cache
def group_model_fields_into_rules(model: type[Model]) -> dict[str, RuleGroup]:
    """Return the model's rules by name, in the order in which a bill is calculated."""
    columns: dict[str, list[str]] = {}
    for column in model._meta.concrete_fields:
        if get_group(column):
            columns.setdefault(get_group(column), []).append(column.name)

    groups = {group.name: group for group in _TITLED_GROUPS if group.name in columns}
    for name in columns:
        title = str(capfirst(name.replace("-", " ")))
        group = groups.get(name) or RuleGroup(name, title, add_label=title)
        groups[name] = replace(group, model=model, columns=tuple(columns[name]))
    return groups


def describe_rule_in_sentences(group: RuleGroup, rule: BaseModel, unit: Unit) -> str:
    """Return the sentences that state one rule of a class or schedule, or "" if it has none."""
    if not group.list_applicable_model_fields(rule):
        return ""
    values = column_values(group.model, rule)
    set_columns = group.list_nondefault_model_fields(values)
    if not set_columns:
        return group.default_sentence

    words = {
        name: format_model_field_value(group.model, name, values, unit) for name in group.columns
    }
    templates = _SENTENCES
    if isinstance(rule, CustomerClass):
        words |= _make_phrases_for_class_rule_text(rule)
        if has_average_only_for_tiers(rule):
            templates = _SENTENCES | _TIER_SENTENCES

    sentences = []
    for name in set_columns:
        if name in templates:
            sentence = templates[name].format(**words)
        else:
            sentence = f"{get_model_field_label(group.model, name)}: {words[name]}."
        if sentence and sentence not in sentences:
            sentences.append(sentence)
    if group.name == "new-accounts" and isinstance(rule, CustomerClass):
        if set_columns == ["new_account_review_after"]:
            sentences.insert(0, group.default_sentence)
        elif rule.has_season:
            sentences.append("Outside the season, they are billed like any other account.")
    return " ".join(sentences) or group.default_sentence


def has_average_only_for_tiers(customer: CustomerClass) -> bool:
    return customer.average is not None and customer.sewer_average is None


def _make_phrases_for_class_rule_text(customer: CustomerClass) -> dict[str, str]:
    phrases = {"billed_direction": _DIRECTIONS[customer.billed_rounding]}
    average = customer.average
    if average:
        unranked = average.model_copy(update={"rank_by": "volume"})
        phrases["average_direction"] = _DIRECTIONS[average.rounding]
        phrases["bills_that_count"] = describe_bills_that_count(average)
        phrases["dropped_bills"] = (
            " ".join(describe_dropped_bills(unranked)) or "Every bill is kept."
        )
    return phrases
