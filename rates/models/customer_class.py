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
    put_in_group,
    switch,
)
from rates.models.schedule import Schedule, SchedulePart

BASIS_CHOICES = {
    "average": "The winter average, whatever is used",
    "lesser": "The winter average, or actual use if that is less",
    "actual": "Actual use, with no average",
}
ROUNDING_CHOICES = {"half_up": "To the nearest (halves go up)", "up": "Up", "down": "Down"}


class CustomerClass(SchedulePart):
    """A customer class in a schedule, with the rules that decide its billed volume."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="classes")
    name = put_in_group(
        models.CharField(
            max_length=200, help_text="What residents choose from, such as Single-family home."
        ),
        "name",
    )
    name_es = optional_phrase("name in Spanish", IN_SPANISH, group="name")
    slug = models.SlugField(
        "name in web addresses",
        help_text="Such as single-family. It cannot be changed later, so that links keep working.",
    )
    basis = put_in_group(
        models.CharField(
            "billed on",
            max_length=7,
            choices=BASIS_CHOICES,
            help_text="The volume that the prices are applied to.",
        ),
        "basis",
    )
    season = optional_list(
        "months in which the average is used",
        "Bills dated in the other months are billed on actual use.",
        group="season",
    )

    average_months = optional_list(
        "winter bills that count",
        "Check the month of each bill in the average. A quarterly bill is one month. "
        "Check none if a range of reading dates picks the bills.",
        group="winter-bills",
    )
    average_window_opens = day_of_year(
        "readings count from", "The first day, such as Nov 15.", group="winter-bills"
    )
    average_window_closes = day_of_year(
        "readings count until", "The last day, such as Mar 15.", group="winter-bills"
    )
    average_window_bills = optional_count(
        "bills taken in that range", "With 3, the first three count.", group="winter-bills"
    )
    average_window_by = one_of(
        "reading that must be in that range",
        {"end": "The one that closes the bill", "start": "The one that opens the bill"},
        "Most ordinances go by the closing reading.",
        group="winter-bills",
    )
    average_min_bills = optional_count(
        "fewest bills needed",
        "With fewer, the account is billed as new. Blank means that all are required.",
        group="missing-bills",
    )
    average_ignore_zero = switch(
        "leave out bills of zero", "For example, when a home was vacant.", group="low-bills"
    )
    average_ignore_below = optional_decimal(
        "leave out bills under", "A lower bill is treated as missing.", group="low-bills"
    )
    average_min_days = optional_count(
        "fewest days needed",
        "If the winter bills cover fewer days, the account is billed as new.",
        group="missing-bills",
    )
    average_bill_floor = optional_decimal(
        "each winter bill counts as at least",
        "A lower winter bill is raised to this before the bills are averaged.",
        group="floor",
    )
    average_drop_highest = put_in_group(
        models.PositiveSmallIntegerField(
            "highest bills dropped", default=0, help_text="1 drops the highest bill. 0 drops none."
        ),
        "drop",
    )
    average_drop_lowest = put_in_group(
        models.PositiveSmallIntegerField(
            "lowest bills dropped", default=0, help_text="1 drops the lowest bill. 0 drops none."
        ),
        "drop",
    )
    average_keep = one_of(
        "keep only",
        {
            "": "Every bill that is not dropped",
            "lowest": "The lowest",
            "highest": "The highest",
            "lowest_consecutive": "The lowest in a row",
        },
        "Use this if your notice says which bills are kept, and not which are dropped.",
        group="keep",
    )
    average_keep_bills = optional_count("bills kept", "Such as 3. Blank keeps one.", group="keep")
    average_rank_by = one_of(
        "high and low bills go by",
        {"volume": "The water on the bill", "daily_use": "The water used per day"},
        "This decides which bills are dropped or kept. For use per day, residents enter each "
        "bill's days.",
        group="rank",
    )
    average_bill_covers = optional_count(
        "months that a winter bill covers",
        "Enter 3 if a winter quarter sets a monthly charge. Blank means one billing period.",
        group="long-bills",
    )
    average_winters = optional_count(
        "winters that count", "From 2 to 5, including the latest.", group="winters"
    )
    average_across_winters = one_of(
        "across those winters, take",
        {"mean": "The average", "lowest": "The lowest"},
        "",
        group="winters",
    )
    average_too_low = optional_decimal(
        "ignore an average at or below", "The account is then billed as new.", group="too-low"
    )
    average_standard_days = optional_decimal(
        "multiply daily use by",
        "Enter 30 if your notice finds the use per day and multiplies it by 30.",
        group="daily-use",
    )
    average_factor = optional_decimal(
        "share of the average billed",
        "Such as 90, or 120. Blank means 100%.",
        places=8,
        group="percentage",
    )
    average_add = optional_decimal(
        "added to the average", "A negative number takes water off.", group="allowance"
    )
    average_round_to = optional_decimal(
        "round the average to",
        "100 rounds to hundreds. For thousands of gallons to two places, like 4.33, enter 10.",
        group="rounding",
    )
    average_rounding = put_in_group(
        models.CharField(
            "direction for the average", max_length=7, default="half_up", choices=ROUNDING_CHOICES
        ),
        "rounding",
    )
    average_floor = optional_decimal(
        "the average is at least", "A lower average is raised to this.", group="floor"
    )
    cap = optional_decimal(
        "never bill more than",
        "This caps every bill. Include any volume that the base charge covers.",
        group="cap",
    )
    average_cap = optional_decimal(
        "cap only the winter average at",
        "Bills on actual use are not capped by this.",
        group="cap",
    )
    average_prorate = switch(
        "prorate the average to each bill's days",
        "A longer bill gets a larger average.",
        group="daily-use",
    )
    average_months_billed = optional_count(
        "months that a sewer bill covers",
        "Enter 12 if a yearly bill is twelve times the monthly average.",
        group="long-bills",
    )
    average_name = optional_phrase(
        "your name for the average",
        "Such as summer maximum. Blank says winter average.",
        group="wording",
    )
    average_name_es = optional_phrase("that name in Spanish", IN_SPANISH, group="wording")
    average_in_thousands = switch(
        "show the average in thousands",
        "4.33 rather than 4,330 gallons. No amount changes.",
        group="wording",
    )
    average_thousands_name = optional_phrase(
        "your name for the number in thousands", "Such as sewer rate multiplier.", group="wording"
    )
    average_thousands_name_es = optional_phrase(
        "that number's name in Spanish", IN_SPANISH, group="wording"
    )

    actual_factor = optional_decimal(
        "share of actual use billed",
        "Such as 80. It applies whenever a bill is on actual use. Blank means 100%.",
        places=8,
        group="percentage",
    )
    credit_meter = switch(
        "allow a credit meter",
        "Water on an approved second meter is taken off the use.",
        group="credit-meter",
    )
    round_billed_to = optional_decimal(
        "round every billed volume to",
        "For “per 1,000 gallons or any part”, enter 1,000 and round up.",
        group="rounding",
    )
    billed_rounding = one_of(
        "direction for the billed volume", ROUNDING_CHOICES, "", group="rounding"
    )
    limits_per_living_unit = switch(
        "limits are for each living unit",
        "Floors, caps, the minimum, the maximum and new-account amounts are multiplied by the "
        "number of units.",
        group="living-units",
    )

    new_account_basis = put_in_group(
        models.CharField(
            "new accounts pay",
            max_length=15,
            default="actual",
            choices={
                "actual": "On their actual use",
                "assumed_average": "On an assumed average",
                "flat": "A flat amount",
            },
            help_text="A new account is one that has no winter average yet.",
        ),
        "new-accounts",
    )
    new_account_cap = optional_decimal(
        "cap new accounts at", "Only if new accounts pay on their actual use.", group="cap"
    )
    new_account_volume = optional_decimal(
        "assumed average",
        "Only if new accounts pay on an assumed average. Include any volume that the base charge "
        "covers.",
        group="new-accounts",
    )
    new_account_per_occupant = optional_decimal(
        "added for each occupant",
        "This is added to the assumed average, which may then be blank.",
        group="new-accounts",
    )
    new_account_amount = optional_decimal(
        "flat amount for new accounts",
        "Only if new accounts pay a flat amount. It is the whole sewer bill.",
        places=2,
        group="new-accounts",
    )
    new_account_factor = optional_decimal(
        "share of use that new accounts pay on",
        "Such as 80. Only if they pay on their actual use. Blank means the same share as any "
        "other bill on actual use.",
        places=8,
        group="new-accounts",
    )
    new_account_review_after = optional_count(
        "bills before they may ask for a review",
        "After this many bills, a new account may ask to be billed on its own use. Blank offers "
        "no review.",
        group="new-accounts",
    )

    minimum = optional_decimal(
        "minimum bill", "A lower sewer total is raised to this.", places=2, group="minimum"
    )
    maximum = optional_decimal(
        "maximum bill", "A higher sewer total is lowered to this.", places=2, group="maximum"
    )

    class Meta(SchedulePart.Meta):
        verbose_name = "customer class"
        verbose_name_plural = "customer classes"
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
        return str(self.name)
