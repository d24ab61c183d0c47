"""Summarizes the rules, questions and texts on the rates page as sentences with Change links."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from rates import models
from rates.engine import CustomerClass
from rates.engine.units import Unit
from rates.ratefile.schema import Schedule
from staff.drafts.columns import ScheduleColumn, make_short_hash
from staff.rule_groups import RuleGroup, describe_rule_in_sentences, group_model_fields_into_rules

_NONE = "None."


class Sentence(NamedTuple):
    text: str
    # This says from which date the sentence applies. It is blank for a row's first sentence.
    start: str
    # These are the parameters of the Change link. They are empty if the column is not in the draft.
    target: dict[str, str]


@dataclass
class Entry:
    title: str
    panel: str
    sentences: list[Sentence]
    # While this rule's panel is open, the page shows the panel instead of the row.
    rule: str = ""


class Offer(NamedTuple):
    """A link that adds a rule."""

    label: str
    is_common: bool
    target: dict[str, str]


@dataclass
class RulesSummary:
    entries: list[Entry] = field(default_factory=list)
    offers: list[Offer] = field(default_factory=list)

    @property
    def rule_names(self) -> list[str]:
        return [entry.rule for entry in self.entries if entry.rule]

    @property
    def common_offers(self) -> list[Offer]:
        return [offer for offer in self.offers if offer.is_common]

    @property
    def other_offers(self) -> list[Offer]:
        return [offer for offer in self.offers if not offer.is_common]


def list_columns_from_first_draft_on(shown: Sequence[ScheduleColumn]) -> list[ScheduleColumn]:
    """Return the draft's first column and those after it, or every column if there is no draft."""
    for position, column in enumerate(shown):
        if column.is_in_draft:
            return list(shown[position:])
    return list(shown)


def collect_customer_classes_by_slug(columns: Sequence[ScheduleColumn]) -> dict[str, CustomerClass]:
    classes: dict[str, CustomerClass] = {}
    for column in columns:
        for customer in column.schedule.classes:
            classes.setdefault(customer.slug, customer)
    return classes


def summarize_customer_class_rules(
    columns: Sequence[ScheduleColumn], slug: str, unit: Unit
) -> RulesSummary:
    summary = RulesSummary()
    columns_with_it = [column for column in columns if column.schedule.customer(slug)]
    for group in group_model_fields_into_rules(models.CustomerClass).values():
        described = columns_with_it
        if group.name == "name":
            # The row for the name also says which columns lack the class.
            described = list(columns)
        describe = partial(_describe_class_rule, group, slug, unit)
        target = {"rule": group.name, "class": slug}
        sentences = _list_sentence_per_wording_change(
            described, describe, target, set(columns_with_it)
        )
        if sentences:
            summary.entries.append(Entry(group.title, "rule", sentences, group.name))
            continue

        column = next((each for each in columns_with_it if each.is_in_draft), None)
        if column is None or not group.add_label:
            continue
        customer = column.schedule.customer(slug)
        if customer and group.list_applicable_model_fields(customer):
            target = target | {"column": column.key}
            summary.offers.append(Offer(group.add_label, group.is_common, target))
    return summary


def _describe_class_rule(group: RuleGroup, slug: str, unit: Unit, schedule: Schedule) -> str:
    customer = schedule.customer(slug)
    if customer is None:
        return "There is no such customer class."
    return describe_rule_in_sentences(group, customer, unit)


def summarize_schedule_texts(columns: Sequence[ScheduleColumn], unit: Unit) -> RulesSummary:
    summary = RulesSummary()
    for group in group_model_fields_into_rules(models.Schedule).values():
        target = {"rule": group.name}
        sentences = _list_sentence_per_wording_change(
            columns, partial(describe_rule_in_sentences, group, unit=unit), target
        )
        if sentences:
            summary.entries.append(Entry(group.title, "text", sentences, group.name))
        elif columns[0].is_in_draft:
            summary.offers.append(Offer(group.add_label, True, target | {"column": columns[0].key}))
    summary.entries += _list_remark_summary_entries(columns)
    return summary


def _list_remark_summary_entries(columns: Sequence[ScheduleColumn]) -> Iterator[Entry]:
    kinds: dict[str, str] = {}
    for column in columns:
        kinds |= {remark.text: remark.kind for remark in column.schedule.remarks}
    for text, kind in kinds.items():
        columns_with_it = {
            each for each in columns if _get_remark_text_if_in_schedule(text, each.schedule)
        }
        target = {"remark": make_short_hash(text)}
        sentences = _list_sentence_per_wording_change(
            columns, partial(_get_remark_text_if_in_schedule, text), target, columns_with_it
        )
        yield Entry(kind.capitalize(), "remark", sentences)


def _get_remark_text_if_in_schedule(text: str, schedule: Schedule) -> str:
    if any(remark.text == text for remark in schedule.remarks):
        return text
    return ""


def summarize_pricing_questions(columns: Sequence[ScheduleColumn]) -> RulesSummary:
    names: dict[str, str] = {}
    for column in columns:
        for choice in column.schedule.choices:
            names.setdefault(choice.slug, choice.name)

    summary = RulesSummary()
    for slug, name in names.items():
        columns_with_it = {
            each for each in columns if _join_answer_names_of_question(slug, each.schedule)
        }
        describe = partial(_join_answer_names_of_question, slug)
        sentences = _list_sentence_per_wording_change(
            columns, describe, {"question": slug}, columns_with_it
        )
        summary.entries.append(Entry(name, "question", sentences))
    return summary


def _join_answer_names_of_question(slug: str, schedule: Schedule) -> str:
    for choice in schedule.choices:
        if choice.slug == slug:
            return ", ".join(option.name for option in choice.options)
    return ""


def _list_sentence_per_wording_change(
    columns: Sequence[ScheduleColumn],
    describe: Callable[[Schedule], str],
    target: dict[str, str],
    changeable: set[ScheduleColumn] | None = None,
) -> list[Sentence]:
    """Return a sentence for the first column and for each column where the text changes.

    The list is empty if every column's text is blank.
    """
    texts = [describe(column.schedule) for column in columns]
    if not any(texts):
        return []

    sentences = []
    for position, (column, text) in enumerate(zip(columns, texts, strict=True)):
        is_first = position == 0
        if not is_first and text == texts[position - 1]:
            continue
        start = ""
        if not is_first:
            start = f"From {column.date_text}:"
            if column.public_status == "proposed":
                start = f"From {column.date_text} (proposed):"
        link = {}
        if column.is_in_draft and (changeable is None or column in changeable):
            link = target | {"column": column.key}
        sentences.append(Sentence(text or _NONE, start, link))
    return sentences
