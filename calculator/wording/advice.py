"""Sentences on why winter sets the bill and how to save. A utility's own text replaces ours."""

from rates.engine import CustomerClass
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures


def get_winter_averaging_intro(utility: Profile, customer: CustomerClass) -> str:
    """Return why winter use sets the bill, or "" for a class that has no winter average."""
    if customer.sewer_average is None:
        return ""
    own_intro = localized(utility, "intro")
    if own_intro:
        return own_intro
    return _write_default_averaging_intro(customer)


def _write_default_averaging_intro(customer: CustomerClass) -> str:
    if customer.basis == "lesser" and customer.has_season:
        sentence = _(
            "Sewers have no meter. From %(season)s, your bill is limited by your winter average: "
            "the water you use when lawns aren’t watered."
        )
    elif customer.has_season:
        sentence = _(
            "Sewers have no meter. From %(season)s, your bill goes by your winter average: the "
            "water you use when lawns aren’t watered."
        )
    elif customer.basis == "lesser":
        sentence = _(
            "Sewers have no meter, so your bill is limited by your winter average: the water you "
            "use when lawns aren’t watered."
        )
    else:
        sentence = _(
            "Sewers have no meter, so your bill goes by your winter average: the water you use "
            "when lawns aren’t watered."
        )
    return sentence % {"season": figures.month_span(customer.season)}


def get_winter_tips(utility: Profile) -> str:
    own_tips = localized(utility, "winter_tips")
    if own_tips:
        return own_tips
    return _("While winter counts, fix any leak quickly and use little water outdoors.")


def describe_sewer_name_on_bill(utility: Profile) -> str:
    name = localized(utility, "name_on_bill")
    if not name:
        return ""
    return _("On your bill, the sewer charge is called “%(name)s”.") % {"name": name}
