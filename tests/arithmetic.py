"""A bill calculated straight from docs/rate-file.md, sharing no code with the engine."""

from fractions import Fraction
from math import ceil, floor

PERIODS = {"monthly": 1, "bimonthly": 2, "quarterly": 3, "annual": 12}
NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def number(keys, key, otherwise=None):
    return otherwise if keys.get(key) in (None, "") else Fraction(str(keys[key]))


def rounded(value, step, way="half_up"):
    if way == "half_up":
        return floor(abs(value) / step + Fraction(1, 2)) * step * (1 if value > 0 else -1)
    return (ceil if way == "up" else floor)(value / step) * step


def slots_of(rule):
    return rule.get("months") or [str(n + 1) for n in range(rule["window"]["bills"])]


def kept_bills(rule, bills):
    def size(group):
        water, days = (sum(part) for part in zip(*group, strict=True))
        return (water / days, water) if rule.get("rank_by") else (water, -days)

    count, ranked = rule.get("keep_bills", 1), sorted(bills, key=lambda bill: size([bill]))
    if rule.get("keep") == "lowest_consecutive":
        return min((bills[n : n + count] for n in range(max(len(bills) - count, 0) + 1)), key=size)
    if rule.get("keep"):
        return ranked[:count] if rule["keep"] == "lowest" else ranked[-count:]
    for end in [-1] * rule.get("drop_highest", 0) + [0] * rule.get("drop_lowest", 0):
        if len(ranked) > rule.get("min_bills", 1):
            ranked.pop(end)
    return ranked


def average_of(rule, typed, months, homes):
    bills = [(number(typed, f"use_{s}"), typed[f"days_{s}"]) for s in slots_of(rule)]
    bills = [b for b in bills if b[0] >= rule.get("ignore_below", 0)]
    bills = [b for b in bills if b[0] or not rule.get("ignore_zero")]
    if len(bills) < rule.get("min_bills", 1) or sum(b[1] for b in bills) < rule.get("min_days", 0):
        return None
    kept = kept_bills(rule, [(max(w, number(rule, "bill_floor", 0) * homes), d) for w, d in bills])
    water = Fraction(sum(bill[0] for bill in kept))
    figure = water / len(kept) * months / rule.get("bill_covers", months)
    if "standard_days" in rule:
        figure = water / sum(bill[1] for bill in kept) * number(rule, "standard_days")
    winters = [figure, *(number(typed, f"earlier_{n}") for n in range(1, rule.get("winters", 1)))]
    winters = [winter for winter in winters if winter is not None]
    figure = min(winters) if rule.get("across_winters") else sum(winters) / len(winters)
    figure = max(figure * number(rule, "factor", 1) + number(rule, "add", 0), 0)
    if "round_to" in rule:
        figure = rounded(figure, number(rule, "round_to"), rule.get("rounding", "half_up"))
    return None if figure <= rule.get("too_low", -1) else figure


def total_of(data, typed, averages=None):
    """`typed` has the bill's own use. The average that the bill rests on is added to `averages`."""
    schedule, period = data["schedules"][0], PERIODS[data["billing"]]
    home, endless = schedule["classes"][0], Fraction(10**15)
    homes = typed["units"] if home.get("limits_per_living_unit") else 1
    rule, terms = home.get("average"), home.get("new_account", {})
    use = number(typed, "use") - (number(typed, "credit", 0) if home.get("credit_meter") else 0)
    volume, cap = use * number(home, "actual_factor", 1), number(home, "cap", endless) * homes
    if rule and NAMES[int(typed["date"].split("-")[1]) - 1] in (home.get("season") or NAMES):
        average = None if typed.get("account") else average_of(rule, typed, period % 12 or 1, homes)
        if average is None and terms.get("basis") == "flat":
            return number(terms, "amount") * homes
        if average is None and terms.get("basis") == "assumed_average":
            people = number(terms, "per_occupant", 0) * typed["occupants"]
            average = number(terms, "volume", 0) * homes + people
        if average is None:
            volume = use * number(terms, "factor", number(home, "actual_factor", 1))
            cap = min(cap, number(terms, "cap", endless) * homes)
        else:
            average = max(average, number(rule, "floor", 0) * homes)
            average = min(average, number(rule, "cap", endless) * homes)
            if rule.get("prorate") and typed.get("days"):
                average = average * typed["days"] / number(rule, "standard_days")
            average *= rule.get("months_billed", 1)
            ([] if averages is None else averages).append(average)
            volume = average if home["basis"] == "average" or use >= average else volume
    if "round_billed_to" in home:
        volume = rounded(volume, number(home, "round_billed_to"), home["billed_rounding"])
    total = priced(schedule["charges"], min(volume, cap), typed, typed.get("days", 30 * period))
    total = max(total, number(home, "minimum", -endless) * homes)
    return min(total, number(home, "maximum", endless) * homes)


def priced(charges, volume, typed, days):
    total = Fraction(0)
    for charge in charges:
        area = typed.get("choice_area", "inside")
        if area in charge.get("when", {}).get("area", [area]):
            low, high = number(charge, "above", 0), number(charge, "up_to", volume)
            share = days / number(charge, "per_days", Fraction(days))
            times = {
                "fixed": share,
                "per_living_unit": share * typed["units"],
                "percent": total / 100,
                "band": (low < volume or not low) and volume <= high,
                "volume": max(min(volume, high) - low, 0) / number(charge, "per", Fraction(1)),
            }[charge["kind"]]
            total += rounded(times * number(charge, "price"), Fraction(1, 100))
    return total


def whole_total_of(data, typed):
    """For a bill in season. None where a tier goes by an average that the account lacks."""
    averages, month = [], NAMES[int(typed["date"].split("-")[1]) - 1]
    totals = {"sewer": total_of(data, typed, averages)}
    use, days = number(typed, "use"), typed.get("days", 30 * PERIODS[data["billing"]])
    for charge in data["schedules"][0]["other_charges"]:
        area = typed.get("choice_area", "inside")
        is_due = month in charge.get("months", NAMES)
        if not is_due or area not in charge.get("when", {}).get("area", [area]):
            continue
        charge, service = dict(charge), charge["service"]
        for edge in ("above", "up_to"):
            if f"{edge}_average" in charge:
                if not averages:
                    return None
                charge[edge] = (
                    number(charge, edge, 0) + number(charge, f"{edge}_average") * averages[0]
                )
        amount = priced([charge], use, typed, days)
        if charge["kind"] == "percent":
            base = sum(totals.get(each, 0) for each in charge.get("of", [service]))
            amount = rounded(base * number(charge, "price") / 100, Fraction(1, 100))
        totals[service] = totals.get(service, 0) + amount
    return sum(totals.values())
