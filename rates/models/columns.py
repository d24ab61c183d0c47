"""Functions that build the model fields that several models share.

A blank value always means that the option is not set. Staff read a column's label and help text
beside its form field. A column's `group` names the rule whose Change link opens that form field on
the staff's rates page.
"""

from typing import Any
from uuid import uuid4

from django.db import models

IN_SPANISH = "Shown on the Spanish pages. Blank shows the English."


def new_revision() -> str:
    """Return a random revision ID.

    A counter would not do, because a restored backup could then repeat a cached revision.
    """
    return uuid4().hex


def revision() -> Any:
    """Return a column for a revision ID, which staff cannot edit."""
    return models.CharField(max_length=32, default=new_revision, editable=False)


def put_in_group(column: Any, group: str) -> Any:
    """Mark which rule's Change link opens the column's form field, and return the column."""
    column.rule_group = group
    return column


def get_group(column: Any) -> str:
    """Return the group that `put_in_group` gave a column, or "" if the column has no group."""
    return getattr(column, "rule_group", "")


def optional_decimal(label: str, help_text: str, places: int = 5, *, group: str = "") -> Any:
    column = models.DecimalField(
        label, max_digits=15, decimal_places=places, null=True, blank=True, help_text=help_text
    )
    return put_in_group(column, group)


def optional_phrase(label: str, help_text: str, *, group: str = "") -> Any:
    """Return a column for one optional line of text."""
    column = models.CharField(label, max_length=200, blank=True, help_text=help_text)
    return put_in_group(column, group)


def optional_prose(label: str, help_text: str, *, group: str = "") -> Any:
    """Return a column for optional text of any length."""
    return put_in_group(models.TextField(label, blank=True, help_text=help_text), group)


def optional_list(label: str, help_text: str, *, group: str = "") -> Any:
    column = models.JSONField(label, default=list, blank=True, help_text=help_text)
    return put_in_group(column, group)


def optional_count(label: str, help_text: str, *, group: str = "") -> Any:
    column = models.PositiveSmallIntegerField(label, null=True, blank=True, help_text=help_text)
    return put_in_group(column, group)


def day_of_year(label: str, help_text: str, *, group: str = "") -> Any:
    """Return an optional column for a month and day, which is stored as "MM-DD"."""
    column = models.CharField(label, max_length=5, blank=True, help_text=help_text)
    return put_in_group(column, group)


def one_of(label: str, choices: dict[str, str], help_text: str, *, group: str = "") -> Any:
    """Return a column of choices. The first is the default, even if a form omits the field."""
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
    """Return a Boolean column that is False by default."""
    return put_in_group(models.BooleanField(label, default=False, help_text=help_text), group)
