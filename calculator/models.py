from datetime import timedelta

from django.db import models
from django.utils import timezone


class RecentUpload(models.Model):
    """One upload of a usage history in the last minute, kept to limit each sender's rate.

    It holds only the time and a keyed hash of the sender's IP address.
    """

    sender = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Upload at {self.at:%H:%M:%S}"

    @classmethod
    def delete_older_than_a_minute(cls) -> None:
        cls.objects.filter(at__lt=timezone.now() - timedelta(minutes=1)).delete()
