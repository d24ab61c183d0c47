"""Summarizes the rules, questions and texts on the rates page as sentences with Change links."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from rates import models
from rates.engine import CustomerClass
from rates.engine.units import Unit
from rates.ratefile.schema import Schedule
from staff.drafts.columns import Column, make_digest
from staff.rule_groups import RuleGroup, describe_rule, list_rule_groups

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
class Summary:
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


def list_columns_to_describe(shown: Sequence[Column]) -> list[Column]:
    """Return the draft's first column and those after it, or every column if there is no draft."""
    for position, column in enumerate(shown):
        if column.is_in_draft:
            return list(shown[position:])
    return list(shown)


def list_classes(columns: Sequence[Column]) -> dict[str, CustomerClass]:
    classes: dict[str, CustomerClass] = {}
    for column in columns:
        for customer in column.schedule.classes:
            classes.setdefault(customer.slug, customer)
    return classes


def summarize_class(columns: Sequence[Column], slug: str, unit: Unit) -> Summary:
    summary = Summary()
    columns_with_it = [column for column in columns if column.schedule.customer(slug)]
    for group in list_rule_groups(models.CustomerClass).values():
        described = columns_with_it
        if group.name == "name":
            # The row for the name also says which columns lack the class.
            described = list(columns)
        describe = partial(_describe_class_rule, group, slug, unit)
        target = {"rule": group.name, "class": slug}
        sentences = _list_sentences(described, describe, target, set(columns_with_it))
        if sentences:
            summary.entries.append(Entry(group.title, "rule", sentences, group.name))
            continue

        column = next((each for each in columns_with_it if each.is_in_draft), None)
        if column is None or not group.add_label:
            continue
        customer = column.schedule.customer(slug)
        if customer and group.list_columns_for(customer):
            target = target | {"column": column.key}
            summary.offers.append(Offer(group.add_label, group.is_common, target))
    return summary


def _describe_class_rule(group: RuleGroup, slug: str, unit: Unit, schedule: Schedule) -> str:
    customer = schedule.customer(slug)
    if customer is None:
        return "There is no such customer class."
    return describe_rule(group, customer, unit)


def summarize_texts(columns: Sequence[Column], unit: Unit) -> Summary:
    summary = Summary()
    for group in list_rule_groups(models.Schedule).values():
        target = {"rule": group.name}
        sentences = _list_sentences(columns, partial(describe_rule, group, unit=unit), target)
        if sentences:
            summary.entries.append(Entry(group.title, "text", sentences, group.name))
        elif columns[0].is_in_draft:
            summary.offers.append(Offer(group.add_label, True, target | {"column": columns[0].key}))
    summary.entries += _list_remarks(columns)
    return summary


def _list_remarks(columns: Sequence[Column]) -> Iterator[Entry]:
    kinds: dict[str, str] = {}
    for column in columns:
        kinds |= {remark.text: remark.kind for remark in column.schedule.remarks}
    for text, kind in kinds.items():
        columns_with_it = {each for each in columns if _describe_remark(text, each.schedule)}
        target = {"remark": make_digest(text)}
        sentences = _list_sentences(
            columns, partial(_describe_remark, text), target, columns_with_it
        )
        yield Entry(kind.capitalize(), "remark", sentences)


def _describe_remark(text: str, schedule: Schedule) -> str:
    if any(remark.text == text for remark in schedule.remarks):
        return text
    return ""


def summarize_questions(columns: Sequence[Column]) -> Summary:
    names: dict[str, str] = {}
    for column in columns:
        for choice in column.schedule.choices:
            names.setdefault(choice.slug, choice.name)

    summary = Summary()
    for slug, name in names.items():
        columns_with_it = {each for each in columns if _describe_question(slug, each.schedule)}
        describe = partial(_describe_question, slug)
        sentences = _list_sentences(columns, describe, {"question": slug}, columns_with_it)
        summary.entries.append(Entry(name, "question", sentences))
    return summary


def _describe_question(slug: str, schedule: Schedule) -> str:
    for choice in schedule.choices:
        if choice.slug == slug:
            return ", ".join(option.name for option in choice.options)
    return ""


def _list_sentences(
    columns: Sequence[Column],
    describe: Callable[[Schedule], str],
    target: dict[str, str],
    changeable: set[Column] | None = None,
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
