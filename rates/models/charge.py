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
SERVICE_CHOICES = {
    "water": "Water",
    "stormwater": "Stormwater",
    "trash": "Trash",
    "tax": "Tax",
    "other": "Other",
}


class BillLine(SchedulePart):
    """What a sewer charge and any other have in common."""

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
        abstract = True

    def __str__(self) -> str:
        """With who pays it, since several charges may share a label."""
        payers = [*self.classes, *("/".join(options) for options in self.when.values())]
        return f"{self.label} ({', '.join(payers)})" if payers else self.label


class Charge(BillLine):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="charges")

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


class OtherCharge(BillLine):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="other_charges")
    service = models.CharField(
        max_length=10, choices=SERVICE_CHOICES, help_text="The part of the bill that it stands in."
    )
    months = optional_list("only on the bills of", "None ticked means every month.")
    above_average = optional_decimal(
        "plus, to its start", "1 for a tier that starts at the winter average. Blank adds nothing."
    )
    up_to_average = optional_decimal(
        "plus, to its end", "1 for a tier that ends at the winter average. Blank adds nothing."
    )
    of = optional_list(
        "a percentage of", "None ticked means the lines of its own service that stand above it."
    )

    class Meta(SchedulePart.Meta):
        constraints = (
            models.CheckConstraint(
                condition=Q(kind__in=list(KIND_CHOICES), service__in=list(SERVICE_CHOICES)),
                name="other_charge_has_known_kind_and_service",
            ),
        )

    @property
    def is_water_tier(self) -> bool:
        """Whether it fits the admin's table of tiers, which asks for no months or answers."""
        return (self.service, self.kind) == ("water", "volume") and not (self.months or self.when)
