"""Kinds of column that several models share. Blank always means that the option is not set.

A column's label and help are what staff read beside its field. Its `group` names the rule whose
Change link opens that field on the staff's rates page.
"""

from typing import Any
from uuid import uuid4

from django.db import models

IN_SPANISH = "Shown on the Spanish pages. Blank shows the English."


def new_revision() -> str:
    """Random rather than counted, so that a restored backup cannot repeat a cached revision."""
    return uuid4().hex


def revision() -> Any:
    return models.CharField(max_length=32, default=new_revision, editable=False)


def put_in_group(column: Any, group: str) -> Any:
    column.rule_group = group
    return column


def get_group(column: Any) -> str:
    return getattr(column, "rule_group", "")


def optional_decimal(label: str, help_text: str, places: int = 5, *, group: str = "") -> Any:
    column = models.DecimalField(
        label, max_digits=15, decimal_places=places, null=True, blank=True, help_text=help_text
    )
    return put_in_group(column, group)


def optional_phrase(label: str, help_text: str, *, group: str = "") -> Any:
    column = models.CharField(label, max_length=200, blank=True, help_text=help_text)
    return put_in_group(column, group)


def optional_prose(label: str, help_text: str, *, group: str = "") -> Any:
    return put_in_group(models.TextField(label, blank=True, help_text=help_text), group)


def optional_list(label: str, help_text: str, *, group: str = "") -> Any:
    column = models.JSONField(label, default=list, blank=True, help_text=help_text)
    return put_in_group(column, group)


def optional_count(label: str, help_text: str, *, group: str = "") -> Any:
    column = models.PositiveSmallIntegerField(label, null=True, blank=True, help_text=help_text)
    return put_in_group(column, group)


def day_of_year(label: str, help_text: str, *, group: str = "") -> Any:
    column = models.CharField(label, max_length=5, blank=True, help_text=help_text)
    return put_in_group(column, group)


def one_of(label: str, choices: dict[str, str], help_text: str, *, group: str = "") -> Any:
    """The first choice is the default, and stands where a form leaves the field out."""
    column = models.CharField(
        label,
        max_length=20,
        choices=choices,
        default=next(iter(choices)),
        blank=True,
        help_text=help_text,
    )
    return put_in_group(column, group)


def switch(label: str, help_text: str, *, group: str = "") -> Any:
    return put_in_group(models.BooleanField(label, default=False, help_text=help_text), group)
