"""What was typed for the winters that a page is not about, so that it is not typed twice.

It travels in one parameter, as a query string for each winter, with semicolons between them.
"""

from collections.abc import Iterable
from typing import Literal
from urllib.parse import parse_qsl, urlencode

from rates.inputs.names import Parameters, has_winter_figures
from rates.inputs.parameters import TABLE, list_names

OTHER_WINTER = "other_winter"
_OF_ONE_WINTER = frozenset(name for name in TABLE if TABLE[name].follows_its_winter)

# These describe one bill, so once that bill has a date they go wherever the date goes.
_OF_ONE_BILL = frozenset(
    (*list_names("bill"), "billed", "billed_is", "last_billed", "last_average", "account")
)

# The winter behind today's bill, the coming one, one whose season has just ended, or whichever
# winter a typed date falls in.
Which = Literal["now", "coming", "last", "dated"]


def identify_winter(parameters: Parameters) -> Which:
    if parameters.get("projection") == "1":
        return "coming"
    if parameters.get("date"):
        return "dated"
    if parameters.get("charge") == "next":
        return "coming"
    if parameters.get("charge") == "last":
        return "last"
    return "now"


def unpack_other_winters(parameters: Parameters) -> dict[Which, dict[str, str]]:
    """Return each winter's own parameters, in the order in which they were set aside."""
    winters: dict[Which, dict[str, str]] = {}
    for query in parameters.get(OTHER_WINTER, "").split(";"):
        own, _shared = _separate(dict(parse_qsl(query)))
        if own:
            winters[identify_winter(own)] = own
    return winters


def pack_other_winters(winters: Iterable[Parameters]) -> str:
    return ";".join(urlencode(winter) for winter in winters)


def switch_winter(parameters: Parameters, wanted: Which, *, is_past: bool) -> dict[str, str]:
    """Return the parameters with this winter's set aside, and the wanted one's brought back.

    `is_past` says that a later winter has since replaced the one that is set aside.
    """
    own, shared = _separate(parameters)
    if "account" in own and not is_past:
        shared["account"] = own.pop("account")  # An account that is new for this bill is new now.
    others = unpack_other_winters(parameters)
    brought_back = others.pop(wanted, {})
    if has_winter_figures(own) or own.get("date"):
        others[identify_winter(own)] = own
    elif "reason" in own:
        shared["reason"] = own["reason"]  # It was given before any winter's bills were.

    shared[OTHER_WINTER] = pack_other_winters(others.values())
    return shared | brought_back


def _separate(parameters: Parameters) -> tuple[dict[str, str], dict[str, str]]:
    """Return the parameters that belong to their winter, and those that hold for any winter."""
    is_dated = bool(parameters.get("date"))
    own = {}
    shared = {}
    for name, value in parameters.items():
        if name in _OF_ONE_WINTER or (is_dated and name in _OF_ONE_BILL):
            own[name] = value
        else:
            shared[name] = value
    return own, shared
