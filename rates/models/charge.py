from django.db import models
from django.db.models import F, Q

from rates.models.columns import IN_SPANISH, optional_decimal, optional_list, optional_phrase
from rates.models.schedule import Schedule, SchedulePart

KIND_CHOICES = {
    "fixed": "Once a bill",
    "volume": "By volume",
    "per_living_unit": "For each living unit",
    "percent": "As a percentage of the charges above",
    "band": "One flat price for a range of use",
}


class Charge(SchedulePart):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="charges")
    label = models.CharField(max_length=200, help_text="As on the bill, such as Base rate.")
    label_es = optional_phrase("label in Spanish", IN_SPANISH)
    kind = models.CharField(
        "charged", max_length=15, choices=KIND_CHOICES, help_text="What the price is for."
    )
    price = models.DecimalField(
        max_digits=15,
        decimal_places=5,
        help_text="Such as $8.75, or 5% for a percentage. A credit is negative: -$0.50.",
    )
    per = optional_decimal("for each", "Such as 1,000 for a price per thousand. Blank means 1.")
    above = optional_decimal(
        "on volume above", "What the base rate includes, or where a tier starts. Blank means 0."
    )
    up_to = optional_decimal("up to", "Where a tier ends. Blank means no end.")
    per_days = optional_decimal(
        "for every", "Such as 30, where it is scaled to each bill's days. Blank does not scale."
    )
    when = models.JSONField(
        "applies only when",
        default=dict,
        blank=True,
        help_text="For each question, the answers that pay it. None ticked means any answer.",
    )
    classes = optional_list(
        "applies only to",
        "None ticked means every kind of account. A kind that you have just added is listed "
        "once you save.",
    )

    class Meta(SchedulePart.Meta):
        constraints = (
            models.CheckConstraint(
                condition=Q(kind__in=list(KIND_CHOICES)), name="charge_has_known_kind"
            ),
            models.CheckConstraint(
                condition=Q(per__gt=0, above__gte=0, up_to__gt=F("above")),
                name="charge_has_possible_volumes",
            ),
        )

    def __str__(self) -> str:
        """With who pays it, since several charges may share a label."""
        payers = [*self.classes, *("/".join(options) for options in self.when.values())]
        return f"{self.label} ({', '.join(payers)})" if payers else self.label
