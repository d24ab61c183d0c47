"""Whatever the layout, the result is the right bills, a question or a refusal. Never others."""

from collections import Counter
from datetime import date
from decimal import Decimal
from random import Random

from calculator.history.reading import read_winter_from_usage_history
from tests.support import bundled_file, parsed
from tests.tables import delimited

KIRBY = parsed(bundled_file("kirby"))
UNKNOWN = {
    "Read date": "stamp",
    "Usage": "menge",
    "Reading": "zaehler",
    "Previous reading": "zaehler_v",
    "Meter": "sp_ref",
    "Service": "sparte",
}
TROUBLES = ["none", "unknown headings", "gas", "second candidate", "bad row"]


def random_layout(dice, trouble):
    """A year of bills in whole hundreds of gallons, and its winter."""
    uses = [dice.randint(15, 90) * 100 for _ in range(12)]
    size, unit = dice.choice([(1, "gal"), (100, "HGAL"), (1000, "KGAL")])
    says = dice.choice(["heading", "column", "nothing"])
    water = dice.choice([["Usage"], ["Reading"], ["Usage", "Reading"]])
    water += ["Previous reading"] * ("Reading" in water and dice.random() < 0.4)
    water += [dice.choice(["Usage 2", "Reading 2"])] * (trouble == "second candidate")
    others = dice.sample(["Amount", "Days", "Meter", "Service"], dice.randint(0, 4))
    columns = ["Read date", *water, *others, *["Units"] * (says == "column")]
    dice.shuffle(columns)
    total, rows, has_more = 700_000, [], dice.random() < 0.5
    for month, use in enumerate(uses, start=6):
        cells = {"Read date": f"{month % 12 + 1}/14/{2025 + month // 12}", "Amount": "$41.20"}
        cells["Previous reading"] = Decimal(total) / size
        cells |= {"Usage": Decimal(use) / size, "Reading": Decimal(total := total + use) / size}
        cells |= {"Usage 2": cells["Usage"] * 2, "Reading 2": cells["Reading"] * 2}
        cells |= {"Days": 30, "Meter": "A1", "Service": "Water", "Units": unit}
        rows.append(cells | ({"Service": "Natural gas"} if trouble == "gas" else {}))
        for name, value in (("Meter", "B2"), ("Service", dice.choice(["Sewer", "Electric"]))):
            if has_more and name in columns and trouble != "gas":
                rows.append(cells | dict.fromkeys(water, month * month) | {name: value})
    if trouble == "bad row":
        row, name = dice.choice(rows), dice.choice(columns)
        slips = [row[name] * 7, 0] if name == "Reading" else []
        row[name] = dice.choice(["ERR", "?", "$", "", *slips])
    dice.shuffle(rows)
    renamed = dice.sample(sorted(UNKNOWN), dice.randint(1, 6)) * (trouble == "unknown headings")
    header = [
        (UNKNOWN[name] if name in renamed else name)
        + f" ({unit})" * (name in water and says == "heading")
        for name in columns
    ]
    titles = [["Your gas use"]] * (trouble == "gas" and "Service" not in columns)
    table = [*titles, header, *([str(row[name]) for name in columns] for row in rows)]
    return delimited(table, dice.choice(",;\t")), [str(use) for use in uses[5:8]]


def test_a_random_layout_is_never_misread():
    right = Counter()
    for seed in range(1500):
        trouble = TROUBLES[seed % len(TROUBLES)]
        text, winter = random_layout(Random(seed), trouble)
        found = read_winter_from_usage_history(text.encode(), "text", KIRBY, {}, date(2026, 7, 1))
        given = [found.inputs.get(f"use_{month}") for month in ("dec", "jan", "feb")]
        if trouble == "gas":
            assert "of gas, not water" in found.errors["text"][0], text
        elif found.errors:
            assert trouble != "none" or found.question, text
            assert all(use in (true, None) for use, true in zip(given, winter, strict=True)), text
        else:
            assert given == winter, text
            right[trouble] += 1
    assert min(right[trouble] for trouble in ("none", "unknown headings", "bad row")) > 100
