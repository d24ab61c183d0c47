"""The models for the lines on a bill: sewer charges, and charges for other services."""

from django.db import models
from django.db.models import F, Q

from rates.models.columns import IN_SPANISH, optional_decimal, optional_list, optional_phrase
from rates.models.schedule import Schedule, SchedulePart

KIND_CHOICES = {
    "fixed": "Once per bill",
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
    """The columns that sewer charges and other services' charges share."""

    label = models.CharField(
        "name on the bill", max_length=200, help_text="Such as Base charge, or Tier 2."
    )
    label_es = optional_phrase("name in Spanish", IN_SPANISH)
    kind = models.CharField("charged", max_length=15, choices=KIND_CHOICES)
    price = models.DecimalField(
        max_digits=15,
        decimal_places=5,
        help_text="Such as $8.75, or 5% for a percentage. A credit is negative: -$0.50.",
    )
    per = optional_decimal(
        "the price is per", "Such as 1,000 for a price per thousand. Blank means 1."
    )
    above = optional_decimal(
        "starts above", "Where a tier starts, or what the base charge covers. Blank means 0."
    )
    up_to = optional_decimal("ends at", "Where a tier ends. Blank means that it has no end.")
    per_days = optional_decimal(
        "prorated from a period of",
        "Enter 30 if the price is for 30 days and is prorated to each bill's days.",
    )
    when = models.JSONField("applies only when", default=dict, blank=True)
    classes = optional_list("paid only by", "Check none if every customer class pays it.")

    class Meta(SchedulePart.Meta):
        abstract = True

    def __str__(self) -> str:
        """Return the label and who pays the charge, since several charges may share a label."""
        payers = list(self.classes)
        for options in self.when.values():
            payers.append("/".join(options))

        if payers:
            return f"{self.label} ({', '.join(payers)})"
        return self.label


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
    """A charge on the same bill for a service other than sewer, such as water or trash."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="other_charges")
    service = models.CharField(max_length=10, choices=SERVICE_CHOICES)
    months = optional_list("only on the bills of", "Check none if it is on every bill.")
    above_average = optional_decimal(
        "starts above this many winter averages",
        "Enter 1 for a tier that starts at the account's winter average. Any volume under "
        "“Starts above” is added to it.",
    )
    up_to_average = optional_decimal(
        "ends at this many winter averages",
        "Enter 1 for a tier that ends at the account's winter average. Any volume under "
        "“Ends at” is added to it.",
    )
    of = optional_list(
        "a percentage of",
        "If you check none, it is taken of its own service's lines above it. If there are no such "
        "lines, it is taken of every service above it.",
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
        """True for a volume price for water that depends on neither the month nor a choice."""
        is_water_by_volume = self.service == "water" and self.kind == "volume"
        return is_water_by_volume and not self.months and not self.when
