from django.db import models


class Installation(models.Model):
    """Its one row marks first set-up as done, so that a restart never reloads a utility."""

    set_up_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Set up on {self.set_up_at:%Y-%m-%d}"
