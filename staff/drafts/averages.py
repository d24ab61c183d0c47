"""Gives a class billed on actual use a winter average only while a tier depends on the average."""

from collections.abc import Sequence

from staff.drafts.columns import Keys


def set_class_averages_needed_by_tiers(schedule: Keys, months: Sequence[str]) -> list[Keys]:
    """Return the schedule's classes, adding or removing the average of each class on actual use.

    A class needs an average only if it pays a tier that depends on one. A new average is of the
    bills of `months`. With no months, none is added.
    """
    classes = []
    for customer in schedule["classes"]:
        fitted = dict(customer)
        if customer.get("basis") == "actual":
            if not _pays_tier_based_on_average(schedule, customer["slug"]):
                fitted["average"] = None
            elif months and not customer.get("average"):
                fitted["average"] = {"months": list(months)}
        classes.append(fitted)
    return classes


def _pays_tier_based_on_average(schedule: Keys, slug: str) -> bool:
    for charge in schedule.get("other_charges", ()):
        is_payer = not charge.get("classes") or slug in charge["classes"]
        if is_payer and (charge.get("above_average") or charge.get("up_to_average")):
            return True
    return False
