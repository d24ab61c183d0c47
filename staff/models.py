"""The models for uploaded billing data, the work on it, and the record of who used it."""

from datetime import date, datetime, timedelta
from typing import Any, ClassVar

from django.db import models, transaction
from django.utils import timezone

from rates.models import Utility
from staff.storage import (
    bulk_insert_without_logging_values,
    empty_write_ahead_log,
    hide_value_from_database_logs,
)

HOURS_KEPT = {1: "An hour", 24: "A day", 168: "A week", 720: "30 days", 2160: "90 days"}
# A live worker updates `touched` every few seconds, so a longer silence means that it has died.
_SILENCE = timedelta(seconds=30)


class Work(models.Model):
    """The state and progress of a task that the background worker runs."""

    # The state is "waiting", "running", "asking" (for a file's mapping), "done", "failed" or
    # "cancelled".
    state = models.CharField(max_length=9, default="waiting")
    touched = models.DateTimeField(default=timezone.now)
    # The stage says in words what the worker is doing. The two counts are for that stage alone.
    stage = models.CharField(max_length=40, blank=True)
    accounts_done = models.PositiveIntegerField(default=0)
    accounts_in_all = models.PositiveIntegerField(default=0)
    message = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def is_under_way(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def is_silent(self) -> bool:
        """True if the worker has not reported for so long that it may have died."""
        return timezone.now() - self.touched > _SILENCE


class AccountRun(Work):
    """One file of accounts, from its upload until it is deleted. No backup holds it."""

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="+")
    file_name = models.TextField(blank=True)
    uploaded = models.DateTimeField(default=timezone.now)
    # This is the date of the bills that were last audited.
    day = models.DateField()
    # This is True if the clerk typed no date, so the file's last month is audited.
    takes_last_month = models.BooleanField(default=False)
    hours_kept = models.PositiveSmallIntegerField(default=1, choices=HOURS_KEPT)
    # This is the primary key of the rate schedule to compare with.
    compare = models.BigIntegerField(null=True)
    site = models.CharField(max_length=300)
    # This is True if the clerk has asked to see a mapping that is already known.
    shows_mapping = models.BooleanField(default=False)
    # While the run waits for a mapping, the report holds the file's first rows and the guessed
    # columns. Afterward it holds the results that the pages show.
    report = models.JSONField(default=dict)
    # This describes the stored bills. It is empty for runs of release 1.2.0 and earlier, which
    # stored none.
    about = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()
        permissions = (("look_up_account", "Can look up an account in billing data"),)

    def __str__(self) -> str:
        return f"Accounts for {self.day}"

    @property
    def title(self) -> str:
        return self.file_name or "Billing data"

    @property
    def kept_until(self) -> datetime:
        return self.touched + timedelta(hours=self.hours_kept)

    @property
    def day_of_averages(self) -> date | None:
        """The day that new averages were last calculated for, if they have been."""
        if "averages" not in self.report:
            return None
        return date.fromisoformat(self.report["averages"]["day"])

    @transaction.atomic
    def add_file(self, name: str, *parts: bytes) -> None:
        """Store a file for this run, replacing any file with the same name."""
        self.files.filter(name=name).delete()
        files = []
        for number, content in enumerate(parts):
            files.append(RunFile(run=self, name=name, part=number, content=content))
        bulk_insert_without_logging_values(files)

    def read_file(self, name: str, part: int = 0) -> bytes:
        """Return one part of a stored file.

        Raises RunFile.DoesNotExist if there is no such part, as when the run has just been deleted.
        """
        contents = self.files.values_list("content", flat=True)
        return bytes(contents.get(name=name, part=part))

    def read_parts(self, name: str) -> list[bytes]:
        contents = self.files.filter(name=name).order_by("part").values_list("content", flat=True)
        return [bytes(content) for content in contents]

    @transaction.atomic
    def ask_for_mapping(self, message: str, question: dict[str, Any]) -> None:
        """Pause a run until the clerk confirms its columns, unless it has been canceled."""
        AccountRun.objects.filter(pk=self.pk, state="running").update(
            state="asking",
            message=hide_value_from_database_logs(message),
            report=hide_value_from_database_logs(question),
            touched=timezone.now(),
        )

    @classmethod
    def end(
        cls,
        pk: int,
        state: str,
        message: str = "",
        report: dict[str, Any] | None = None,
        about: dict[str, Any] | None = None,
        **more: object,
    ) -> bool:
        """End a run and delete its upload. Return False if it had ended already."""
        unfinished = cls.objects.filter(pk=pk, state__in=("waiting", "running", "asking"))
        with transaction.atomic():
            ended = unfinished.update(
                state=state,
                message=hide_value_from_database_logs(message),
                report=hide_value_from_database_logs(report or {}),
                about=hide_value_from_database_logs(about or {}),
                touched=timezone.now(),
                **more,
            )
            RunFile.objects.filter(run=pk, name="upload").delete()
        empty_write_ahead_log()
        return bool(ended)

    @classmethod
    def delete_expired_and_fail_stalled(cls) -> None:
        """Mark work as failed if its worker has died, and delete the runs that have expired."""
        now = timezone.now()
        is_abandoned = models.Q(state="running", touched__lt=now - _SILENCE)
        for pk in cls.objects.filter(is_abandoned).values_list("pk", flat=True):
            cls.end(pk, "failed", "The worker stopped before the end. Upload the file again.")
        abandoned_jobs = RunJob.objects.filter(is_abandoned)
        if abandoned_jobs.exists():
            message = "The worker stopped before the end. Try again."
            abandoned_jobs.update(state="failed", message=message)

        # Only finished runs are kept for the time that the clerk chose. Any other run, such as one
        # that waits for its mapping, is kept for an hour.
        is_over = ~models.Q(state="done") & models.Q(touched__lt=now - timedelta(hours=1))
        for hours in HOURS_KEPT:
            is_over |= models.Q(hours_kept=hours, touched__lt=now - timedelta(hours=hours))
        for run in cls.objects.filter(is_over).defer("report", "about"):
            run.delete_and_record(username="")

    def delete_and_record(self, username: str) -> None:
        with transaction.atomic():
            _total, deleted = AccountRun.objects.filter(pk=self.pk).only("pk").delete()
            # Two processes may find the same run at once, and only one of them deletes it.
            if deleted.get(self._meta.label):
                self.record_access(username, "deleted")
        empty_write_ahead_log()

    def record_access(self, username: str, action: str, subject: str = "") -> None:
        BillingAccess.objects.create(
            utility_id=self.utility_id,
            username=username,
            action=action,
            subject=subject,
            uploaded=self.uploaded,
        )


class RunJob(Work):
    """A later calculation on a run's stored bills. The row is deleted once done or canceled."""

    run = models.OneToOneField(AccountRun, models.CASCADE, related_name="+")
    # The kind is "audit", "averages" or "options".
    kind = models.CharField(max_length=8)
    day = models.DateField()
    # For an "options" job, this holds the chosen rate options and the revenue to raise.
    request = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"The {self.kind} for {self.day}"


class RunFile(models.Model):
    """One part of a run's file, stored in the database so that any server can read it."""

    run = models.ForeignKey(AccountRun, models.CASCADE, related_name="files")
    name = models.CharField(max_length=10)
    part = models.PositiveIntegerField(default=0)
    content = models.BinaryField()

    class Meta:
        default_permissions = ()
        indexes = (models.Index(fields=("run", "name", "part"), name="staff_runfile_part"),)

    def __str__(self) -> str:
        return self.name


class ExportMapping(models.Model):
    """The columns and class codes that a clerk confirmed, saved for the utility's next upload."""

    utility = models.OneToOneField(Utility, models.CASCADE, related_name="+")
    headings = models.JSONField(default=list)
    columns = models.JSONField(default=dict)
    classes = models.JSONField(default=dict)
    unit = models.CharField(max_length=4, blank=True)
    more_billed = models.JSONField(default=list)
    keep = models.JSONField(default=list)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"The export of {self.utility}"


class BillingAccess(models.Model):
    """One use of a utility's billing data. It is backed up, so it holds nothing from the file."""

    ACTIONS: ClassVar = {
        "uploaded": "Uploaded",
        "looked_up": "Looked up",
        "viewed": "Viewed a list",
        "downloaded": "Downloaded",
        "kept": "Changed how long it is kept",
        "canceled": "Canceled the upload",
        "deleted": "Deleted",
    }

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="+")
    when = models.DateTimeField(default=timezone.now)
    # The username is stored as text, so that it outlasts the person's account. It is blank when a
    # run expires.
    username = models.CharField(max_length=150, blank=True)
    action = models.CharField(max_length=10, choices=ACTIONS)
    # The subject is always the site's own words, such as the title of a list.
    subject = models.CharField(max_length=100, blank=True)
    # A file's name could be a resident's, so the file is known by when it was uploaded.
    uploaded = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.username} {self.action}"
