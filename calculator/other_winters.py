"""What was typed for the winters that a page is not about, so that it is not typed twice.

It travels in one parameter, as a query string for each winter, with semicolons between them.
"""

from typing import Literal
from urllib.parse import parse_qsl, urlencode

from rates.inputs.names import Parameters, has_winter_figures
from rates.inputs.parameters import TABLE

OTHER_WINTER = "other_winter"
_OF_ONE_WINTER = frozenset(name for name in TABLE if TABLE[name].follows_its_winter)

# The winter behind the bill in hand, the coming one, or one whose season has just ended.
Which = Literal["now", "coming", "last"]


def identify_winter(parameters: Parameters) -> Which:
    charge = "" if parameters.get("date") else parameters.get("charge")
    if charge == "last":
        return "last"
    if charge == "next" or parameters.get("projection") == "1":
        return "coming"
    return "now"


def unpack_other_winters(parameters: Parameters) -> dict[Which, dict[str, str]]:
    """Return each winter's own parameters, in the order in which they were set aside."""
    winters: dict[Which, dict[str, str]] = {}
    for query in parameters.get(OTHER_WINTER, "").split(";"):
        own = {name: value for name, value in parse_qsl(query) if name in _OF_ONE_WINTER}
        if own:
            winters[identify_winter(own)] = own
    return winters


def switch_winter(parameters: Parameters, wanted: Which) -> dict[str, str]:
    """Return the parameters with this winter's set aside, and the wanted one's brought back."""
    own = {}
    shared = {}
    for name, value in parameters.items():
        if name in _OF_ONE_WINTER:
            own[name] = value
        else:
            shared[name] = value

    others = unpack_other_winters(parameters)
    brought_back = others.pop(wanted, {})
    if has_winter_figures(own) or own.get("date"):
        others[identify_winter(own)] = own
    elif "reason" in own:
        shared["reason"] = own["reason"]  # It was given before any winter's bills were.

    shared[OTHER_WINTER] = ";".join(urlencode(winter) for winter in others.values())
    return shared | brought_back
