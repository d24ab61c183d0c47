"""Made-up billing exports for Kirby."""

HEADINGS = ["Account Number", "Cust Class", "Read Date", "Usage (gal)", "Sewer Charge"]
DAYS = ["2024-12-14", "2025-01-14", "2025-02-14", "2025-12-14", "2026-01-14", "2026-02-14"]
# Last winter's average is 7,000 and this one's 4,330, which is $36.66. July's use is 9,000.
PLANTED = {
    "": "36.66",
    "not_divided": "80.96",
    "last_winter": "50.30",
    "multiplier": "235.79",
    "part_of_bill": "17.02",
    "two_periods": "73.32",
    "rounded_volume": "34.97",
    "new_account other_class actual_use": "60.52",
}


def averages(count):
    """A plain list of accounts, each with the notice's average of 4,330 gallons."""
    rows = [f"{number},4330\n" for number in range(count)]
    return "account_id,average\n" + "".join(rows)


def bills(account, billed="", uses=(7000, 7000, 7000, 3000, 5000, 5000), code="R1"):
    rows = [[account, code, day, str(use), ""] for day, use in zip(DAYS, uses, strict=True) if use]
    return [*rows, [account, code, "2026-07-14", "9000", billed]]


def planted():
    rows = [row for n, billed in enumerate(PLANTED.values()) for row in bills(f"0{n}", billed)]
    return [HEADINGS, *sorted(rows, key=lambda row: row[2])]
