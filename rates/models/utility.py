"""The models for a utility's own details and its pictures."""

from typing import Any

from django.conf import settings
from django.db import models

from rates.audit import audit_trail
from rates.models import columns
from rates.models.columns import IN_SPANISH, optional_phrase, optional_prose

UNIT_CHOICES = {
    "gal": "gallons",
    "hgal": "hundreds of gallons",
    "kgal": "thousands of gallons",
    "cf": "cubic feet",
    "ccf": "CCF (hundreds of cubic feet)",
}
BILLING_CHOICES = {
    "monthly": "Every month",
    "bimonthly": "Every two months",
    "quarterly": "Every quarter",
    "annual": "Every year, from monthly water bills",
}


class Utility(models.Model):
    name = models.CharField(max_length=200, help_text="As residents know it: City of Kirby.")
    name_es = optional_phrase("name in Spanish", IN_SPANISH)
    slug = models.SlugField(
        "name in its web address",
        unique=True,
        help_text="With kirby, the calculator is at /kirby/. It cannot be changed later, so that "
        "links keep working.",
    )
    state = optional_phrase("state", "Such as TX. Shown beside the name.")
    time_zone = models.CharField(
        max_length=60,
        default="America/Chicago",
        help_text="Decides when midnight falls, and so when new rates start.",
    )
    unit = models.CharField(
        "water is billed in",
        max_length=4,
        choices=UNIT_CHOICES,
        help_text="The unit on your bills. Every volume in your rates is in this unit.",
    )
    gallons_per_ccf = columns.optional_decimal(
        "gallons in one CCF", "For a resident who types another unit. Blank means 748."
    )
    billing = models.CharField(
        "bills go out",
        max_length=9,
        choices=BILLING_CHOICES,
        default="monthly",
        help_text="Every price and total is for one bill of this length, for every customer "
        "class. If some are billed more often, add those as a second utility.",
    )
    bill_date = models.CharField(
        "a bill goes by",
        max_length=6,
        choices={"issued": "The date it was issued", "due": "The date its payment is due"},
        default="issued",
        help_text="The date that residents are asked for. It picks the rates and the season.",
    )
    bill_month = models.CharField(
        "a winter bill belongs to",
        max_length=15,
        choices={
            "bill_date": "The month of that date",
            "closing_reading": "The month of its closing meter reading",
        },
        default="bill_date",
        help_text="Used when a resident uploads a usage history that has both dates.",
    )
    website = models.CharField(
        max_length=500, blank=True, help_text="Where residents find the billing office: https://…"
    )
    phone = optional_phrase("phone", "The number to call about a bill.")
    email = optional_phrase("email", "Where residents write about a bill. Blank shows none.")
    address = optional_phrase("mailing address", "On one line. A request for a review goes there.")
    confirmed = models.DateField(
        "rates last confirmed",
        null=True,
        blank=True,
        help_text="For a bill dated over a year after this, residents are told that the rates "
        "may have changed. Publishing new rates sets it to that day.",
    )
    listed = models.BooleanField(
        "listed on the home page",
        default=True,
        help_text="An unlisted utility's own address and links keep working.",
    )
    winter_opens = columns.day_of_year(
        "winter period opens",
        "The first day whose water use counts, such as Nov 15. "
        "Blank goes by the months of the winter bills.",
    )
    winter_closes = columns.day_of_year(
        "winter period closes", "The last day whose water use counts, such as Feb 15."
    )
    charge_starts = columns.day_of_year(
        "new average is billed from",
        "Such as Apr 1. Blank means the start of the season, or the month after the last "
        "winter bill.",
    )
    typical_use = columns.optional_decimal(
        "a typical home's winter average",
        "For pages on which nothing has been typed. Blank uses 5,000 gallons a month, and says so.",
    )
    leak_adjustment = columns.one_of(
        "how you adjust for a leak",
        {
            "": "Don't promise an adjustment",
            "leave_out": "Those bills are left out of the average",
            "replace": "The use on other bills takes their place",
            "last_winter": "Last year's average is used, if it is lower",
        },
        "Residents are shown the charge that this would give, and told that you decide.",
    )
    intro = optional_prose(
        "why winter sets the bill",
        "One or two sentences for the first page and the notice. Blank uses standard ones that "
        "fit your rule.",
    )
    intro_es = optional_prose("why winter sets the bill, in Spanish", IN_SPANISH)
    winter_tips = optional_prose(
        "advice for the winter",
        "Such as how to check for leaks. It is shown on the page about this winter, and on the "
        "notice. Blank uses one standard sentence.",
    )
    winter_tips_es = optional_prose("advice for the winter, in Spanish", IN_SPANISH)
    usage_url = models.CharField(
        "link to residents' old bills",
        max_length=500,
        blank=True,
        help_text="Such as your payment portal: https://… Blank shows none.",
    )
    name_on_bill = optional_phrase(
        "what your bill calls the sewer line",
        "Such as Wastewater. Residents are told to look for it.",
    )
    name_on_bill_es = optional_phrase("what a Spanish bill calls that line", IN_SPANISH)
    bill_help = optional_prose(
        "where your bill shows water use",
        "In the bill's own words, such as: Look under “Consumption”, in hundreds of gallons. "
        "It also describes the picture to those who cannot see it.",
    )
    bill_help_es = optional_prose("where the bill shows it, in Spanish", IN_SPANISH)
    appeal_advice = optional_prose(
        "advice on leaks and appeals",
        "Shown to a resident who had a leak: how to ask for an adjustment.",
    )
    appeal_advice_es = optional_prose("advice in Spanish", IN_SPANISH)
    appeal_url = models.CharField(
        "link to your appeal form",
        max_length=500,
        blank=True,
        help_text="Shown beside a bill that differs, and beside a possible leak. Blank shows none.",
    )
    appeal_deadline = optional_phrase(
        "deadline for appeals", "Such as “30 days from the date of the bill”. Blank shows none."
    )
    appeal_deadline_es = optional_phrase("that deadline in Spanish", IN_SPANISH)
    accent = models.CharField(
        "accent color",
        max_length=7,
        blank=True,
        help_text="For the header, links and buttons, such as #1a4480. It must be dark enough "
        "to read on white. Blank keeps the standard blue.",
    )
    embed_origins = columns.optional_list(
        "sites that may embed the calculator",
        "One per line, such as https://www.example.gov. Blank allows none.",
    )
    staff = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="utilities", blank=True)

    # Any edit to the utility or its schedules changes the revision. Each process checks the
    # revision before it uses cached rules.
    revision = columns.revision()
    # A sample is a utility that came with Sewerbill, and whose rates no staff have confirmed.
    is_sample = models.BooleanField(default=False, editable=False)
    history = audit_trail(excluded=("revision", "is_sample"))

    class Meta:
        ordering = ("name", "slug")
        verbose_name_plural = "utilities"
        constraints = (
            models.CheckConstraint(
                condition=models.Q(unit__in=list(UNIT_CHOICES), billing__in=list(BILLING_CHOICES)),
                name="utility_has_known_measures",
            ),
        )

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        self.revision = columns.new_revision()
        if options.get("update_fields"):
            options["update_fields"] = [*options["update_fields"], "revision"]
        super().save(**options)

    @property
    def public_path(self) -> str:
        """The URL path of the utility's calculator, such as "/kirby/"."""
        return f"{settings.SITE_PATH}/{self.slug}/"

    def stop_being_a_sample(self) -> None:
        self.is_sample = False
        Utility.objects.filter(pk=self.pk).update(is_sample=False)


class Picture(models.Model):
    """A base for images that are kept in the database, so backups and other servers have them."""

    image = models.BinaryField()
    # The digest is part of the picture's URL, so that browsers can cache the picture forever.
    digest = models.CharField(max_length=16)
    history = audit_trail(inherit=True, excluded=("image",))

    class Meta:
        abstract = True
        default_permissions = ()


class Logo(Picture):
    utility = models.OneToOneField(Utility, models.CASCADE, related_name="logo")

    def __str__(self) -> str:
        return f"Logo of {self.utility}"


class BillPicture(Picture):
    utility = models.OneToOneField(Utility, models.CASCADE, related_name="bill_picture")

    def __str__(self) -> str:
        return f"Picture of a bill of {self.utility}"
