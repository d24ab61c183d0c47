"""The choice between this winter and last, from when one opens until its charge starts."""

from datetime import date
from typing import NamedTuple

from calculator.navigation import Navigation
from calculator.other_winters import identify_winter, unpack_other_winters
from rates.calendar import Winter, next_to_start, winter_on
from rates.inputs.names import Parameters
from rates.inputs.reader import Reader
from rates.translation import gettext as _
from rates.wording import figures


class WinterChoice(NamedTuple):
    # It is the value of `charge` that this choice stands for.
    name: str
    label: str
    months: str
    url: str
    is_chosen: bool


def list_winter_choices(navigation: Navigation) -> list[WinterChoice]:
    """Return none at a time of year when only one winter can be meant."""
    page = navigation.page
    selection = navigation.selection
    typed = navigation.parameters
    today = Reader(page.utility, typed).date("as_of") or page.today
    in_effect = winter_on(page.utility, selection.customer, today)
    if in_effect is None:
        return []
    coming = next_to_start(in_effect, today)
    if today < coming.opens and identify_winter(typed) != "coming":
        return []

    shown = winter_on(page.utility, selection.customer, selection.date)
    is_coming = shown == coming and selection.customer.in_season(selection.date)
    url = _link(navigation, coming, is_coming, charge="next")
    this_winter = WinterChoice("next", _("This winter"), _name_months(coming), url, is_coming)
    return [this_winter, _describe_last_winter(navigation, coming, shown, today)]


def _describe_last_winter(
    navigation: Navigation, coming: Winter, shown: Winter | None, today: date
) -> WinterChoice:
    customer = navigation.selection.customer
    last = coming.previous()
    is_chosen = shown == last
    changes = {"charge": "now"}
    if not customer.in_season(today) and navigation.route == "leak/":
        # No bill of today goes by last winter, so the page is about the last one that did.
        changes = {"charge": "last"}
    elif not customer.in_season(today):
        is_chosen = not customer.in_season(navigation.selection.date)
        url = _link(navigation, None, is_chosen, **changes)
        return WinterChoice("now", _("Today’s bill"), _("By its own use"), url, is_chosen)

    url = _link(navigation, last, is_chosen, **changes)
    return WinterChoice("now", _("Last winter"), _name_months(last), url, is_chosen)


def _link(navigation: Navigation, winter: Winter | None, is_chosen: bool, **changes: str) -> str:
    """Each winter keeps its own figures, so that none is ever given to the wrong months."""
    typed = navigation.parameters
    if is_chosen:
        return navigation.link(navigation.route, typed, is_carried=True)

    wanted = identify_winter(changes)
    others = unpack_other_winters(typed)
    if winter and wanted not in others and _is_set_by(navigation, others.get("dated", {}), winter):
        wanted = "dated"
    parameters = navigation.switch_to(wanted)
    return navigation.link(navigation.route, {**parameters, **changes}, is_carried=True)


def _is_set_by(navigation: Navigation, parameters: Parameters, winter: Winter) -> bool:
    """Return True if the parameters have the date of a bill that this winter sets."""
    day = Reader(navigation.page.utility, parameters).date("date")
    if day is None or not winter.cycle.in_season(day):
        return False
    return winter.first_day <= day <= winter.last_day


def _name_months(winter: Winter) -> str:
    return figures.short_months_from(winter.bills[0].month, winter.bills[-1].month)
