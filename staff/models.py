from datetime import datetime, timedelta
from typing import Any

from django.db import models, transaction
from django.utils import timezone

from rates.models import Utility
from staff.storage import empty_the_log, keep_out_of_logs

HOURS_KEPT = {1: "An hour", 24: "A day", 168: "A week"}
# A worker touches its run every few seconds.
_SILENCE = timedelta(seconds=30)


class AccountRun(models.Model):
    """One file of accounts, from its upload until its results are deleted. No backup holds it."""

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="+")
    # waiting, running, asking (for its mapping), done, failed or cancelled
    state = models.CharField(max_length=9, default="waiting")
    touched = models.DateTimeField(default=timezone.now)
    day = models.DateField()
    # Whether the clerk left the day to the file.
    takes_last_month = models.BooleanField(default=False)
    hours_kept = models.PositiveSmallIntegerField(default=1, choices=HOURS_KEPT)
    # The key of the schedule to compare with.
    compare = models.BigIntegerField(null=True)
    site = models.CharField(max_length=300)
    # Whether the clerk has asked to see a mapping that is already known.
    shows_mapping = models.BooleanField(default=False)
    accounts_done = models.PositiveIntegerField(default=0)
    message = models.TextField(blank=True)
    # While it asks, the first rows and the guesses. When it is done, what the pages show.
    report = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Accounts for {self.day}"

    @property
    def is_under_way(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def is_silent(self) -> bool:
        return timezone.now() - self.touched > _SILENCE

    @property
    def kept_until(self) -> datetime:
        return self.touched + timedelta(hours=self.hours_kept)

    @transaction.atomic
    def add_file(self, name: str, content: bytes) -> None:
        self.files.create(name=name, content=keep_out_of_logs(content))

    @transaction.atomic
    def ask_for_mapping(self, message: str, question: dict[str, Any]) -> None:
        """Pause a run until the clerk confirms its columns, unless it has been canceled."""
        AccountRun.objects.filter(pk=self.pk, state="running").update(
            state="asking",
            message=keep_out_of_logs(message),
            report=keep_out_of_logs(question),
            touched=timezone.now(),
        )

    @classmethod
    def end(
        cls,
        pk: int,
        state: str,
        message: str = "",
        report: dict[str, Any] | None = None,
        **more: object,
    ) -> bool:
        """End a run and delete its upload. Return False if it had ended already."""
        unfinished = cls.objects.filter(pk=pk, state__in=("waiting", "running", "asking"))
        with transaction.atomic():
            ended = unfinished.update(
                state=state,
                message=keep_out_of_logs(message),
                report=keep_out_of_logs(report or {}),
                touched=timezone.now(),
                **more,
            )
            RunFile.objects.filter(run=pk, name="upload").delete()
        empty_the_log()
        return bool(ended)

    @classmethod
    def tidy(cls) -> None:
        """Fails each run whose worker has died, and deletes those whose time is up."""
        now = timezone.now()
        for pk in cls.objects.filter(state="running", touched__lt=now - _SILENCE).values_list(
            "pk", flat=True
        ):
            cls.end(pk, "failed", "The worker stopped before the end. Upload the file again.")
        # Only results are kept longer. A file that waits for its mapping has an hour.
        is_over = ~models.Q(state="done") & models.Q(touched__lt=now - timedelta(hours=1))
        for hours in HOURS_KEPT:
            is_over |= models.Q(hours_kept=hours, touched__lt=now - timedelta(hours=hours))
        if (expired := cls.objects.filter(is_over)).exists():
            expired.delete()
            empty_the_log()


class RunFile(models.Model):
    """Gzipped, and in the database so that any server can reach it."""

    run = models.ForeignKey(AccountRun, models.CASCADE, related_name="files")
    name = models.CharField(max_length=10)
    content = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class ExportMapping(models.Model):
    """What a clerk confirmed of this utility's export, for next time."""

    utility = models.OneToOneField(Utility, models.CASCADE, related_name="+")
    headings = models.JSONField(default=list)
    columns = models.JSONField(default=dict)
    classes = models.JSONField(default=dict)
    unit = models.CharField(max_length=4, blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"The export of {self.utility}"
