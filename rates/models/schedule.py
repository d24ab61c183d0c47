from typing import Any

from django.db import models, transaction
from django.db.models import Q

from rates.audit import audit_trail
from rates.inputs.dates import long_date
from rates.models import columns
from rates.models.columns import IN_SPANISH, new_revision, optional_decimal, optional_prose
from rates.models.utility import Utility

STATUS_CHOICES = {
    "draft": "Draft",
    "proposed": "Proposed",
    "published": "Published",
    "withdrawn": "Withdrawn",
}


class Revising(models.Model):
    """A row that changes the revision of what it belongs to, in the same transaction."""

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        with transaction.atomic():
            super().save(**options)
            self.revise()

    def delete(self, *args: Any, **options: Any) -> tuple[int, dict[str, int]]:
        with transaction.atomic():
            self.revise()
            return super().delete(*args, **options)

    def revise(self) -> None:
        raise NotImplementedError


class Schedule(Revising):
    utility = models.ForeignKey(Utility, models.CASCADE, related_name="schedules")
    effective = models.DateField(
        "first day",
        null=True,
        blank=True,
        help_text="Bills dated from this day on use these rates, until the next published "
        "ones. Leave it blank only for old rates whose start is not known.",
    )
    status = models.CharField(max_length=9, choices=STATUS_CHOICES, default="draft")
    citation = models.TextField(
        "ordinance", help_text="Shown under every bill, such as Ordinance 2021-729."
    )
    citation_es = optional_prose("ordinance in Spanish", IN_SPANISH)
    source_url = models.CharField(
        "link to the ordinance or notice",
        max_length=500,
        blank=True,
        help_text="Its web address. The rates page links to it. Blank shows no link.",
    )
    hearing = optional_prose(
        "public hearing", "For proposed rates: when and where it is, and how to comment."
    )
    hearing_es = optional_prose("public hearing in Spanish", IN_SPANISH)
    notes = optional_prose("notes for residents", "Shown on the rates page and under every bill.")
    notes_es = optional_prose("notes in Spanish", IN_SPANISH)
    fee_table_start = optional_decimal(
        "fee table starts at", "Leave all three volumes blank for a table of typical bills."
    )
    fee_table_end = optional_decimal("fee table ends at", "The volume of its last row.")
    fee_table_step = optional_decimal("fee table goes up by", "From one row to the next.")
    fee_table_shows = models.CharField(
        "fee table shows",
        max_length=13,
        default="bill",
        choices={
            "bill": "The whole bill for each billed volume",
            "volume_charge": "The volume charge alone, for each volume charged",
        },
        help_text="Choose the one that your notice prints.",
    )

    # For a draft: the published or proposed schedule whose place it is to take.
    corrects = models.ForeignKey(
        "self", models.SET_NULL, null=True, editable=False, related_name="corrections"
    )
    # And that schedule as it stood when the draft was begun, in the rate file's keys.
    begun_from = models.JSONField(null=True, editable=False)
    # Shared by the steps of a plan, which are reviewed, proposed and published together.
    plan = models.CharField(max_length=32, blank=True, editable=False)
    # For such a step: the share by which its prices were filled in from the step before.
    rise = models.DecimalField(max_digits=12, decimal_places=10, null=True, editable=False)
    # Changes with anything in the schedule, so that one editor cannot overwrite another unawares.
    revision = columns.revision()
    history = audit_trail(excluded=("revision", "corrects", "begun_from", "plan", "rise"))

    class Meta:
        verbose_name = "set of rates"
        verbose_name_plural = "sets of rates"
        ordering = ("utility_id", models.F("effective").asc(nulls_first=True), "pk")
        permissions = (("publish_schedule", "Can publish, correct and withdraw schedules"),)
        constraints = (
            models.UniqueConstraint(
                fields=("utility", "effective"),
                condition=Q(status="published"),
                name="one_published_schedule_a_date",
            ),
            models.UniqueConstraint(
                fields=("utility",),
                condition=Q(status="published", effective=None),
                name="one_published_schedule_with_no_start",
            ),
            models.UniqueConstraint(
                fields=("utility", "effective"),
                condition=Q(status="proposed"),
                name="one_proposed_schedule_a_date",
            ),
            models.CheckConstraint(
                condition=Q(status__in=list(STATUS_CHOICES)), name="schedule_has_known_status"
            ),
        )

    def __str__(self) -> str:
        return f"{self.utility}, {self.start_in_words}"

    @property
    def start_in_words(self) -> str:
        return f"from {long_date(self.effective)}" if self.effective else "start not known"

    def steps(self) -> list["Schedule"]:
        """Those that stand or fall with it, itself among them, in their order."""
        if self.status == "proposed" or (self.status == "draft" and self.plan):
            alike = self.utility.schedules.filter(status=self.status, plan=self.plan)
            return [self if row.pk == self.pk else row for row in alike]
        return [self]

    def revise(self) -> None:
        self.revision = new_revision()
        Utility.objects.filter(pk=self.utility_id).update(revision=new_revision())
        Schedule.objects.filter(pk=self.pk).update(revision=self.revision)


class SchedulePart(Revising):
    """A class, choice, charge, example or remark. Each subclass has its own key to the schedule."""

    schedule: Any
    position = models.PositiveSmallIntegerField(
        "order", blank=True, help_text="Lower numbers come first. Blank goes last."
    )
    history = audit_trail(inherit=True)

    class Meta:
        abstract = True
        ordering = ("position", "pk")

    def revise(self) -> None:
        self.schedule.revise()
