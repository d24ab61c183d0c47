from django.db import models
from django.db.models import Q
from django.utils import timezone

from rates.inputs.dates import long_date
from rates.models.utility import Utility


class Draft(models.Model):
    """A named, unpublished change to a utility's rates, made up of the rows in `schedules`."""

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="drafts")
    # A rate file need not name its drafts, so this can be blank.
    name = models.CharField(max_length=200, blank=True)
    edited_at = models.DateTimeField(default=timezone.now)
    edited_by = models.CharField(max_length=150, blank=True)
    # These are digests of the HTTP requests that started the draft and last changed it. They let a
    # request that is sent twice take effect only once.
    first_request = models.CharField(max_length=64, blank=True)
    last_request = models.CharField(max_length=64, blank=True)

    class Meta:
        default_permissions = ()
        ordering = ("pk",)
        constraints = (
            models.UniqueConstraint(
                fields=("utility", "name"), condition=~Q(name=""), name="one_draft_a_name"
            ),
        )

    def __str__(self) -> str:
        if self.name:
            return self.name
        first = self.schedules.first()
        if first and first.effective:
            return f"Rates from {long_date(first.effective)}"
        return "Draft rates"
