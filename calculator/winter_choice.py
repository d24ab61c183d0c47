"""The tabs for this winter and last, shown from when a winter opens until its charge starts."""

from datetime import date
from typing import NamedTuple

from calculator.navigation import Navigation
from calculator.other_winters import identify_winter_from_parameters, unpack_set_aside_winter_inputs
from rates.calendar import Winter, next_to_start, winter_on
from rates.inputs.names import Parameters
from rates.inputs.reader import Reader
from rates.translation import gettext as _
from rates.wording import figures


class WinterChoice(NamedTuple):
    # `name` identifies the tab in the `switch` parameter.
    name: str
    label: str
    months: str
    url: str
    is_chosen: bool


def list_this_and_last_winter_tabs(navigation: Navigation) -> list[WinterChoice]:
    """Return the two tabs, or no tabs at a time of year when only one winter can be meant."""
    page = navigation.page
    selection = navigation.selection
    typed = navigation.parameters
    today = Reader(page.utility, typed).date("as_of") or page.today
    in_effect = winter_on(page.utility, selection.customer, today)
    if in_effect is None:
        return []
    coming = next_to_start(in_effect, today)
    if today < coming.opens and identify_winter_from_parameters(typed) != "coming":
        return []

    shown = winter_on(page.utility, selection.customer, selection.date)
    is_coming = shown == coming and selection.customer.in_season(selection.date)
    url = _make_winter_tab_url(navigation, coming, is_coming, charge="next")
    this_winter = WinterChoice(
        "next", _("This winter"), _name_winter_months(coming), url, is_coming
    )
    return [this_winter, _make_last_winter_tab(navigation, coming, shown, today)]


def _make_last_winter_tab(
    navigation: Navigation, coming: Winter, shown: Winter | None, today: date
) -> WinterChoice:
    customer = navigation.selection.customer
    last = coming.previous()
    is_chosen = shown == last
    changes = {"charge": "now"}
    if not customer.in_season(today) and navigation.route == "leak/":
        # No bill of today goes by last winter, so the page is about the last bill that did.
        changes = {"charge": "last"}
    elif not customer.in_season(today):
        is_chosen = not customer.in_season(navigation.selection.date)
        url = _make_winter_tab_url(navigation, None, is_chosen, **changes)
        return WinterChoice("now", _("Today’s bill"), _("By its own use"), url, is_chosen)

    url = _make_winter_tab_url(navigation, last, is_chosen, **changes)
    return WinterChoice("now", _("Last winter"), _name_winter_months(last), url, is_chosen)


def _make_winter_tab_url(
    navigation: Navigation, winter: Winter | None, is_chosen: bool, **changes: str
) -> str:
    """Return a tab's address. Each winter keeps its own numbers, so none gets the wrong months."""
    typed = navigation.parameters
    if is_chosen:
        return navigation.make_url(navigation.route, typed, is_carried=True)

    wanted = identify_winter_from_parameters(changes)
    others = unpack_set_aside_winter_inputs(typed)
    dated = others.get("dated", {})
    if (
        winter
        and wanted not in others
        and _is_bill_date_governed_by_winter(navigation, dated, winter)
    ):
        wanted = "dated"
    parameters = navigation.switch_to_winter(wanted)
    return navigation.make_url(navigation.route, {**parameters, **changes}, is_carried=True)


def _is_bill_date_governed_by_winter(
    navigation: Navigation, parameters: Parameters, winter: Winter
) -> bool:
    """Return True if the parameters have the date of a bill that this winter sets."""
    day = Reader(navigation.page.utility, parameters).date("date")
    if day is None or not winter.cycle.in_season(day):
        return False
    return winter.first_day <= day <= winter.last_day


def _name_winter_months(winter: Winter) -> str:
    return figures.short_months_from(winter.bills[0].month, winter.bills[-1].month)
