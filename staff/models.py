from django.conf import settings
from django.db import models

from rates.models import Utility


class AccountResults(models.Model):
    """The CSV of a bulk run, kept for an hour so that any server can give the download."""

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="+")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    made = models.DateTimeField(auto_now_add=True)
    compressed_csv = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Accounts billed on {self.made:%Y-%m-%d}"
