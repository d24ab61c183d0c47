from django.db import models

from rates.models.columns import IN_SPANISH, optional_phrase
from rates.models.schedule import Schedule, SchedulePart


class Choice(SchedulePart):
    """A question about the account, such as its meter size, whose answer picks its prices."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="choices")
    name = models.CharField(
        "question", max_length=200, help_text="As residents are asked it, such as Meter size."
    )
    name_es = optional_phrase("question in Spanish", IN_SPANISH)
    slug = models.SlugField(
        "name in web addresses",
        help_text="Such as meter. It cannot be changed later, so that links keep working.",
    )
    hint = optional_phrase("hint", "Such as “Most homes have a 5/8-inch meter.”")
    hint_es = optional_phrase("hint in Spanish", IN_SPANISH)
    options = models.JSONField("answers", default=list)

    class Meta(SchedulePart.Meta):
        verbose_name = "question"
        verbose_name_plural = "questions that pick prices"
        constraints = (
            models.UniqueConstraint(fields=("schedule", "slug"), name="one_choice_a_slug"),
        )

    def __str__(self) -> str:
        return self.name
