"""The rate schedule model, and the base model for the rows that belong to a schedule."""

from typing import Any

from django.db import models, transaction
from django.db.models import Q

from rates.audit import audit_trail
from rates.inputs.dates import long_date
from rates.models import columns
from rates.models.columns import (
    IN_SPANISH,
    new_revision,
    optional_decimal,
    optional_prose,
    put_in_group,
)
from rates.models.draft import Draft
from rates.models.utility import Utility

STATUS_CHOICES = {
    "draft": "Draft",
    "proposed": "Proposed",
    "published": "Published",
    "withdrawn": "Withdrawn",
}


class Revising(models.Model):
    """A base for rows that give their schedule and utility a new revision when saved or deleted.

    The revisions change in the same transaction as the row.
    """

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
        """Give a new revision to the schedule and the utility that this row belongs to."""
        raise NotImplementedError


class Schedule(Revising):
    utility = models.ForeignKey(Utility, models.CASCADE, related_name="schedules")
    effective = models.DateField(
        "effective date",
        null=True,
        blank=True,
        help_text="Bills dated from this day on use these rates, until the next published rates "
        "start. Leave it blank only for old rates whose start is not known.",
    )
    status = models.CharField(max_length=9, choices=STATUS_CHOICES, default="draft")
    citation = put_in_group(
        models.TextField(
            "ordinance", help_text="Shown under every bill, such as Ordinance 2021-729."
        ),
        "ordinance",
    )
    citation_es = optional_prose("ordinance in Spanish", IN_SPANISH, group="ordinance")
    source_url = put_in_group(
        models.CharField(
            "link to the ordinance or notice",
            max_length=500,
            blank=True,
            help_text="The residents' rates page links to this web address.",
        ),
        "ordinance",
    )
    hearing = optional_prose(
        "public hearing",
        "When and where it is, and how to comment. Residents see this beside a proposal.",
        group="hearing",
    )
    hearing_es = optional_prose("public hearing in Spanish", IN_SPANISH, group="hearing")
    notes = optional_prose(
        "notes for residents", "Shown on the rates page and under every bill.", group="notes"
    )
    notes_es = optional_prose("notes in Spanish", IN_SPANISH, group="notes")
    fee_table_start = optional_decimal(
        "fee table starts at", "The volume of its first row.", group="fee-table"
    )
    fee_table_end = optional_decimal(
        "fee table ends at", "The volume of its last row.", group="fee-table"
    )
    fee_table_step = optional_decimal(
        "fee table goes up by", "From one row to the next.", group="fee-table"
    )
    fee_table_shows = put_in_group(
        models.CharField(
            "fee table shows",
            max_length=13,
            default="bill",
            choices={
                "bill": "The whole bill for each billed volume",
                "volume_charge": "The volume charge alone, for each volume charged",
            },
            help_text="Choose the one that your notice prints.",
        ),
        "fee-table",
    )

    # The next four columns are set only while the status is "draft".
    draft = models.ForeignKey(
        Draft, models.CASCADE, null=True, editable=False, related_name="schedules"
    )
    # This is a copy of the public schedule being replaced, made when the draft first changed it.
    begun_from = models.JSONField(null=True, editable=False)
    # This is True if the draft withdraws the public schedule instead of changing it.
    removes = models.BooleanField(default=False, editable=False)
    # This lists the charges whose price has not been typed yet, such as "charges[1]".
    blank_prices = models.JSONField(default=list, editable=False)

    # This is the row that `begun_from` was copied from. A draft saved by release 1.1.0 has this
    # link but no `begun_from`.
    corrects = models.ForeignKey(
        "self", models.SET_NULL, null=True, editable=False, related_name="corrections"
    )
    # Schedules that were proposed or published together share this ID.
    plan = models.CharField(max_length=32, blank=True, editable=False)
    # The admin does not use this column. It stays for other programs that read it.
    rise = models.DecimalField(max_digits=12, decimal_places=10, null=True, editable=False)
    # Any edit to the schedule changes its revision, so that one editor cannot unknowingly
    # overwrite another's work.
    revision = columns.revision()
    history = audit_trail(
        excluded=(
            "draft",
            "begun_from",
            "removes",
            "blank_prices",
            "corrects",
            "plan",
            "rise",
            "revision",
        )
    )

    class Meta:
        verbose_name = "rate schedule"
        verbose_name_plural = "rate schedules"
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
        if self.effective:
            return f"from {long_date(self.effective)}"
        return "start not known"

    def steps(self) -> list["Schedule"]:
        """Return all schedules of the same draft or proposal in date order, including this one."""
        if self.status == "draft" and self.draft_id:
            together = self.utility.schedules.filter(draft=self.draft_id, removes=False)
        elif self.status == "proposed" or (self.status == "draft" and self.plan):
            together = self.utility.schedules.filter(status=self.status, plan=self.plan)
        else:
            return [self]

        steps = []
        for row in together:
            if row.pk == self.pk:
                steps.append(self)
            else:
                steps.append(row)
        return steps

    def revise(self) -> None:
        self.revision = new_revision()
        Utility.objects.filter(pk=self.utility_id).update(revision=new_revision())
        Schedule.objects.filter(pk=self.pk).update(revision=self.revision)


class SchedulePart(Revising):
    """A base for a schedule's classes, choices, charges, examples and remarks.

    Each subclass defines its own foreign key, named `schedule`.
    """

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
