"""Sets one price in a draft, or fills a whole column by a percentage increase."""

from collections.abc import Collection

from rates.engine.exact import Fraction, decimal_text, round_to
from rates.engine.fields import Place
from rates.raising import last_place
from staff.drafts.columns import Keys, ScheduleColumn
from staff.drafts.rows import PriceRowMatcher
from staff.drafts.timeline import EditError, RateTimeline
from staff.review.prices import PriceList

_MOST_DECIMAL_PLACES = 10


def format_amount_for_rate_file(amount: Fraction | None) -> str | None:
    if amount is None:
        return None
    return decimal_text(amount, _MOST_DECIMAL_PLACES)


def set_price_in_draft(
    timeline: RateTimeline, column: ScheduleColumn, key_path: Place, amount: Fraction | None
) -> None:
    if amount is None and key_path[0] == "classes":
        raise EditError("Enter an amount. To remove it, use its Change link under the rules.")
    with timeline.edit(column) as keys:
        _set_amount_at_key_path(keys, key_path, amount)


def fill_prices_with_percent_increase(
    timeline: RateTimeline,
    column: ScheduleColumn,
    source: ScheduleColumn,
    share: Fraction,
    services: Collection[str] = (),
    includes_limits: bool = True,
) -> None:
    """Write the source's prices, increased by a share, into the column.

    With no services named, every service is filled. Percentages and credits are left alone.
    The limits are each class's minimum bill, maximum bill and flat amount for a new account.
    """
    steps = {}
    for row in PriceRowMatcher(timeline.active).list_all_price_rows():
        if source in row.prices:
            steps[row.prices[source].key_path] = row.rounding_step

    pairs = PriceList(column.schedule).pair_with_old_prices(PriceList(source.schedule))
    with timeline.edit(column) as keys:
        for old, price in pairs:
            is_wanted = not services or price.service in services
            if price.charge is None and not includes_limits:
                continue
            if is_wanted and old.is_subject_to_general_increase and not price.is_percent:
                step = steps.get(old.key_path) or last_place(old.amount)
                _set_amount_at_key_path(
                    keys, price.key_path, round_to(old.amount * (1 + share), step)
                )


def _set_amount_at_key_path(keys: Keys, key_path: Place, amount: Fraction | None) -> None:
    holder = keys
    for key in key_path[:-1]:
        holder = holder[key]  # type: ignore[index]
    holder[str(key_path[-1])] = format_amount_for_rate_file(amount)
