from django.db import models
from django.db.models import F, Q

from rates.models.columns import (
    IN_SPANISH,
    day_of_year,
    one_of,
    optional_count,
    optional_decimal,
    optional_list,
    optional_phrase,
    switch,
)
from rates.models.schedule import Schedule, SchedulePart

BASIS_CHOICES = {
    "average": "The winter average, whatever is used",
    "lesser": "The winter average, or actual use when that is less",
    "actual": "Actual use, with no average",
}
ROUNDING_CHOICES = {"half_up": "To the nearest (halves go up)", "up": "Up", "down": "Down"}


class CustomerClass(SchedulePart):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="classes")
    name = models.CharField(
        max_length=200,
        help_text="What residents choose from, such as Single-family home. Every kind is billed as "
        "often as the utility's details say.",
    )
    name_es = optional_phrase("name in Spanish", IN_SPANISH)
    slug = models.SlugField(
        "name in web addresses",
        help_text="Such as single-family. It stays fixed once saved, so that links last.",
    )
    basis = models.CharField(
        "billed on",
        max_length=7,
        choices=BASIS_CHOICES,
        help_text="The volume that the prices are applied to.",
    )
    season = optional_list(
        "only in these months",
        "Bills dated in the other months are billed on actual use. None ticked means all year.",
    )

    average_months = optional_list(
        "winter bills that count",
        "Tick the month of each bill in the average. A quarterly bill is one tick. "
        "Tick none where a range of reading dates picks the bills.",
    )
    average_window_opens = day_of_year("readings count from", "The first day, such as Nov 15.")
    average_window_closes = day_of_year("readings count until", "The last day, such as Mar 15.")
    average_window_bills = optional_count(
        "bills taken in that range", "The first so many, such as 3."
    )
    average_window_by = one_of(
        "which reading must fall in it",
        {"end": "The one that closes the bill", "start": "The one that opens the bill"},
        "Most ordinances go by the closing reading.",
    )
    average_min_bills = models.PositiveSmallIntegerField(
        "fewest bills needed",
        null=True,
        blank=True,
        help_text="With fewer, the account is billed as new. Blank means that all are required.",
    )
    average_ignore_zero = switch("leave out bills of zero", "As for a home that stood empty.")
    average_ignore_below = optional_decimal(
        "leave out bills under", "A lower bill is treated as missing. Blank leaves out none."
    )
    average_min_days = optional_count(
        "fewest days needed", "If the bills left cover fewer, the account is billed as new."
    )
    average_bill_floor = optional_decimal(
        "each bill counts as at least", "A lower winter bill is raised to this. Blank: no floor."
    )
    average_drop_highest = models.PositiveSmallIntegerField(
        "highest bills dropped", default=0, help_text="1 drops the highest. 0 drops none."
    )
    average_drop_lowest = models.PositiveSmallIntegerField(
        "lowest bills dropped", default=0, help_text="1 drops the lowest. 0 drops none."
    )
    average_keep = one_of(
        "or keep only",
        {
            "": "Every bill that is not dropped",
            "lowest": "The lowest",
            "highest": "The highest",
            "lowest_consecutive": "The lowest in a row",
        },
        "Where your notice says which bills are kept, and not which are dropped.",
    )
    average_keep_bills = optional_count("bills kept", "Such as 3. Blank keeps one.")
    average_rank_by = one_of(
        "high and low go by",
        {"volume": "The water on the bill", "daily_use": "The water used a day"},
        "For dropping and keeping. By the day, residents enter each bill's days.",
    )
    average_bill_covers = optional_count(
        "months that a winter bill covers",
        "3 for a winter quarter that sets a monthly charge. Blank: one billing period.",
    )
    average_winters = optional_count(
        "winters that count", "From 2 to 5, the latest included. Blank: the latest alone."
    )
    average_across_winters = one_of(
        "across those winters, take",
        {"mean": "The average", "lowest": "The lowest"},
        "Used only where several winters count.",
    )
    average_too_low = optional_decimal(
        "set aside an average at or below", "The account is then billed as new. Blank: never."
    )
    average_standard_days = optional_decimal(
        "use a day is multiplied by",
        "Such as 30, if your notice finds use per day and multiplies it by 30. "
        "Blank takes the plain average of the bills.",
    )
    average_factor = optional_decimal(
        "share of the average billed", "Such as 90, or 120. Blank means 100%.", places=8
    )
    average_add = optional_decimal("added to the average", "An allowance. Blank adds nothing.")
    average_round_to = optional_decimal(
        "average is rounded to",
        "100 rounds to hundreds. In gallons, 10 is thousands to two places, like 4.33. "
        "Blank does not round.",
    )
    average_rounding = models.CharField(
        "direction of rounding",
        max_length=7,
        default="half_up",
        choices=ROUNDING_CHOICES,
        help_text="Used only where the average is rounded.",
    )
    average_floor = optional_decimal(
        "floor on the average", "A lower average is raised to this. Blank: no floor."
    )
    average_cap = optional_decimal(
        "cap on the average", "A higher average is lowered to this. Blank: no cap."
    )
    average_prorate = switch(
        "prorate to each bill's days",
        "A longer bill gets a larger average. It needs “Use a day is multiplied by”.",
    )
    average_months_billed = optional_count(
        "months that a bill is for",
        "12 for a yearly bill on twelve times a month's average. Blank: the average itself.",
    )
    average_name = optional_phrase(
        "your name for the average", "Such as summer maximum. Blank says winter average."
    )
    average_name_es = optional_phrase("that name in Spanish", IN_SPANISH)
    average_in_thousands = switch(
        "show the average in thousands", "4.33 rather than 4,330 gallons. No amount changes."
    )
    average_thousands_name = optional_phrase(
        "your name for the figure in thousands", "Such as sewer rate multiplier. Blank gives none."
    )
    average_thousands_name_es = optional_phrase("that figure's name in Spanish", IN_SPANISH)

    actual_factor = optional_decimal(
        "share of actual use billed",
        "Such as 80, whenever actual use is what is billed. Blank means 100%.",
        places=8,
    )
    credit_meter = switch(
        "credit meter allowed", "Water on an approved second meter is taken off the use."
    )
    round_billed_to = optional_decimal(
        "volume billed is rounded to",
        "1,000, rounded up, for “per 1,000 gallons or any part”. Blank does not round.",
    )
    billed_rounding = one_of(
        "direction of that rounding", ROUNDING_CHOICES, "Used only where the volume is rounded."
    )
    limits_per_living_unit = switch(
        "limits are for each living unit",
        "Floors, caps, minimum, maximum and new-account figures are multiplied by the units.",
    )
    cap = optional_decimal(
        "cap on the volume billed",
        "No bill is for more, counting any volume that the base rate includes. Blank: no cap.",
    )

    new_account_basis = models.CharField(
        "new accounts pay",
        max_length=15,
        default="actual",
        choices={
            "actual": "On their actual use",
            "assumed_average": "On an assumed average",
            "flat": "A flat amount",
        },
        help_text="For an account that has no winter average yet.",
    )
    new_account_cap = optional_decimal(
        "cap for new accounts", "Only if they pay on actual use. Blank: no cap of their own."
    )
    new_account_volume = optional_decimal(
        "assumed average", "Only if they pay on one. Count any volume that the base rate includes."
    )
    new_account_per_occupant = optional_decimal(
        "plus, for each occupant", "Added to the assumed average, which may then be blank."
    )
    new_account_amount = optional_decimal(
        "flat amount", "Only if they pay one. It is the whole bill.", places=2
    )

    minimum = optional_decimal("minimum bill", "A lower total is raised. Blank: none.", places=2)
    maximum = optional_decimal("maximum bill", "A higher total is lowered. Blank: none.", places=2)

    class Meta(SchedulePart.Meta):
        verbose_name = "kind of account"
        verbose_name_plural = "kinds of account"
        constraints = (
            models.UniqueConstraint(fields=("schedule", "slug"), name="one_class_a_slug"),
            models.CheckConstraint(
                condition=Q(basis__in=list(BASIS_CHOICES)), name="class_has_known_basis"
            ),
            models.CheckConstraint(
                condition=Q(average_floor__lte=F("average_cap")), name="floor_within_cap"
            ),
            models.CheckConstraint(
                condition=Q(minimum__lte=F("maximum")), name="minimum_within_maximum"
            ),
            models.CheckConstraint(
                condition=Q(cap__gt=0, average_round_to__gt=0, average_standard_days__gt=0),
                name="class_measures_are_positive",
            ),
        )

    def __str__(self) -> str:
        return self.name
