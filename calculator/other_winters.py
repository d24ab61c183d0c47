"""Storage in the address for numbers that were typed for other winters, so none is typed twice.

The `other_winter` parameter holds a query string for each winter, with semicolons between them.
"""

from collections.abc import Iterable
from typing import Literal
from urllib.parse import parse_qsl, urlencode

from rates.inputs.names import Parameters, has_winter_figures
from rates.inputs.parameters import TABLE, list_names

OTHER_WINTER = "other_winter"
_PER_WINTER_PARAMETERS = frozenset(name for name in TABLE if TABLE[name].follows_its_winter)

# These parameters describe one bill. If the bill has a date, they are set aside with that date.
_PER_BILL_PARAMETERS = frozenset(
    (*list_names("bill"), "billed", "billed_is", "last_billed", "last_average", "account")
)

# "now" is the winter that sets today's bill, and "coming" is the next winter. "last" is a winter
# whose season has just ended, and "dated" is the winter that sets the bill of a typed date.
WinterKey = Literal["now", "coming", "last", "dated"]


def identify_winter_from_parameters(parameters: Parameters) -> WinterKey:
    if parameters.get("projection") == "1":
        return "coming"
    if parameters.get("date"):
        return "dated"
    if parameters.get("charge") == "next":
        return "coming"
    if parameters.get("charge") == "last":
        return "last"
    return "now"


def unpack_set_aside_winter_inputs(parameters: Parameters) -> dict[WinterKey, dict[str, str]]:
    """Return each winter's own parameters, in the order in which they were set aside."""
    winters: dict[WinterKey, dict[str, str]] = {}
    for query in parameters.get(OTHER_WINTER, "").split(";"):
        own, _shared = _split_per_winter_and_shared_inputs(dict(parse_qsl(query)))
        if own:
            winters[identify_winter_from_parameters(own)] = own
    return winters


def pack_set_aside_winter_inputs(winters: Iterable[Parameters]) -> str:
    return ";".join(urlencode(winter) for winter in winters)


def swap_parameters_to_other_winter(
    parameters: Parameters, wanted: WinterKey, *, is_past: bool
) -> dict[str, str]:
    """Return the parameters with the current winter's set aside, and the wanted winter's restored.

    `is_past` says that a later winter has since replaced the winter that is being set aside.
    """
    own, shared = _split_per_winter_and_shared_inputs(parameters)
    if "account" in own and not is_past:
        # An account that is new for a current bill is still new on the next page.
        shared["account"] = own.pop("account")
    others = unpack_set_aside_winter_inputs(parameters)
    brought_back = others.pop(wanted, {})
    if has_winter_figures(own) or own.get("date"):
        others[identify_winter_from_parameters(own)] = own
    elif "reason" in own:
        # The reason for high use was chosen before any bills were typed, so it fits any winter.
        shared["reason"] = own["reason"]

    shared[OTHER_WINTER] = pack_set_aside_winter_inputs(others.values())
    return shared | brought_back


def _split_per_winter_and_shared_inputs(
    parameters: Parameters,
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the parameters that belong to their winter, and those that hold for any winter."""
    is_dated = bool(parameters.get("date"))
    own = {}
    shared = {}
    for name, value in parameters.items():
        if name in _PER_WINTER_PARAMETERS or (is_dated and name in _PER_BILL_PARAMETERS):
            own[name] = value
        else:
            shared[name] = value
    return own, shared
