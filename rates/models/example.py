"""The models for a schedule's example bills and for staff's remarks to residents."""

from django.db import models
from django.db.models import Q
from django.utils.text import Truncator

from rates.models.columns import IN_SPANISH, optional_decimal, optional_phrase, optional_prose
from rates.models.schedule import Schedule, SchedulePart


class Example(SchedulePart):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="examples")
    title = models.CharField(
        max_length=200, help_text="Residents see it, such as “The notice's example”."
    )
    title_es = optional_phrase("title in Spanish", IN_SPANISH)
    inputs = models.JSONField(default=dict, blank=True)
    total = optional_decimal(
        "sewer total in the notice",
        "Copy it from the notice. The rules must give this bill.",
        places=2,
    )
    average = optional_decimal(
        "average in the notice", "The rules must give this average. Blank checks the total alone."
    )
    whole_total = optional_decimal(
        "whole bill in the notice",
        "Sewer, water and the rest together. Only where you have entered other charges.",
        places=2,
    )
    printed = optional_decimal(
        "misprinted amount",
        "Only if the notice's own arithmetic is wrong. Enter the right amount as its total, and "
        "the printed amount here.",
    )
    difference_note = optional_prose(
        "why it differs", "Residents are shown this with both amounts."
    )
    difference_note_es = optional_prose("why it differs, in Spanish", IN_SPANISH)

    class Meta(SchedulePart.Meta):
        constraints = (
            models.CheckConstraint(
                condition=Q(total__isnull=False)
                | Q(average__isnull=False)
                | Q(whole_total__isnull=False),
                name="example_checks_something",
            ),
        )

    def __str__(self) -> str:
        return self.title


class Remark(SchedulePart):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="remarks")
    kind = models.CharField(
        max_length=10,
        default="assumption",
        choices={
            "assumption": "An assumption, where the ordinance is silent",
            "advice": "Advice",
            "difference": "A known difference from the notice",
        },
        help_text="This decides its heading on the residents' rates page.",
    )
    when = models.CharField(
        "also shown beside",
        max_length=11,
        default="always",
        choices={
            "always": "Every bill",
            "never": "No bill",
            "new_account": "A new account's bill",
            "actual": "A bill on actual use",
            "lesser": "A bill that compares use with the average",
            "tie": "A bill where two winter bills tied to be dropped",
            "floor": "A bill with a volume below a floor",
            "cap": "A bill that a cap lowered",
        },
        help_text="The residents' rates page always shows it.",
    )
    text = models.TextField(help_text="A sentence or two, in plain words.")
    text_es = optional_prose("text in Spanish", IN_SPANISH)

    class Meta(SchedulePart.Meta):
        verbose_name = "assumption or advice"
        verbose_name_plural = "assumptions and advice"

    def __str__(self) -> str:
        return Truncator(self.text).words(8)
