from django.db import models


class Installation(models.Model):
    """A single row that marks the first setup as done, so that a restart never reloads samples."""

    set_up_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Set up on {self.set_up_at:%Y-%m-%d}"
