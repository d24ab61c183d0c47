"""Reads what a cell of text says about its row: that it is void, a rebill, a payment or a tier."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from readers.cells.named_dates import NamedDate, find_date_mentioned_in_text
from readers.table import normalize_words

# An ordinary bill has no kind. A "void" row that is below zero is a reversal.
RowKind = Literal["", "rebill", "void", "payment", "total", "fee"]

# The first match wins. So "Payment reversed" is a payment, and "Cancel/Rebill" is a rebill.
_KINDS: tuple[tuple[RowKind, re.Pattern[str]], ...] = (
    (
        "payment",
        re.compile(
            r"\b(payments?|pmt|pymt|autopay|pago|refund|deposit|penalty|balance|interest"
            r"|paid by|bank draft|cash receipt"
            r"|late charge|returned check|(late|nsf|convenience|\w*connect\w*) fees?)\b"
        ),
    ),
    (
        "rebill",
        # A "revised rate" or a "corrected due date" is not a new bill.
        re.compile(
            r"\b(re ?bill(ing)?|refactura\w*|factura corregida|adjusted bill)\b"
            r"|\b(corrected|revised|amended|reissued)"
            r"(?=$| (bill|read|us|invoice|consum|for|water|sewer))"
        ),
    ),
    (
        "void",
        # "Cancelado" is absent, because on a bill in Spanish it often means paid.
        re.compile(
            r"\b(void(ed)?|cancel(l?ed|l?ation)?|canc|cncl|cxl|reversed|reversal|deleted"
            r"|superseded|anulad[oa]|anulacion)\b"
        ),
    ),
    ("total", re.compile(r"\b(sub ?)?total(s|es)?\b")),
    (
        "fee",
        re.compile(
            r"\b(base|basic|fixed|meter|customer|service|minimum) (charge|rate)\b"
            r"|\b(fees?|tax|surcharge)\b|\b(base|minimum)$"
        ),
    ),
)
_TIER = re.compile(
    r"\b(tier|block|step|level|nivel|bloque) ?(\d|i{1,3}|iv|v|one|two|three|four|five)\b"
    r"|\b(tier|block) [a-e]\b|\b(excess|overage|lifeline)\b"
    r"|\b(\d+ (to )?\d+|\d{2,}1) (gal\w*|ccf|hcf|cf)\b"
    r"|\b(\d(st|nd|rd|th)|first|second|third) (tier|block)\b|\bt\d\b"
    r"|\b(first|next|over|above|up to) \d+( \w+)?"
)
_ESTIMATE = re.compile(r"\b(est|estimated?|estimad[oa])\b")
_ADJUSTMENT = re.compile(r"\b(adj|adjust\w*|correct\w*|ajuste|correccion)\b")
_HOW_A_BILL_IS_PAID = re.compile(r"\b(paid by|(balance|payment) (due|plan|arrangement))\b")
# These words describe any bill, so they do not tell one service or status from another.
_ORDINARY_WORDS = frozenset(
    """actual active adj adjustment bill billed billing charge charges closed complete completed
    consumo consumption current cycle due est estimada estimado estimate estimated factura final
    invoice issued monthly normal ok open original overdue paid past posted printed read reading
    real regular sent statement unpaid usage use""".split()  # noqa: SIM905
)
# A row of totals ends with the word, or names what it adds up. "Total Wine" is a customer.
_TOTAL_ROW = re.compile(
    r"(.* )?(sub ?)?total(s|es)?|.* tot"
    r"|(sub ?|grand )?totals? (for|of|by|general|all|\d.*)( .*)?|suma?"
)
_BARE_TOTAL = re.compile(
    r"(sub ?|(grand|account|acct|customer|month|monthly) )?total(s|es)?( general)?|suma?"
)
_SUMMARY_WORD = re.compile(r"\b((sub|grand )?total(s|es)?|sum|suma|average|promedio)\b")
_STATISTIC = re.compile(r"\b(avg|mean|median|max(imum)?|min(imum)?|highest|lowest|ytd)\b")


class Label(NamedTuple):
    kind: RowKind
    tier: str
    # The name is the words that remain, such as "water". It is blank if all of them are ordinary.
    name: str
    named_date: NamedDate | None
    says_estimated: bool
    says_adjusted: bool


# A table has only a few different labels, so this cache saves 28% of the time for a long history.
@lru_cache(maxsize=1024)
def parse_transaction_label(cell: str) -> Label:
    words = normalize_words(cell)
    says_estimated = bool(_ESTIMATE.search(words))
    says_adjusted = bool(_ADJUSTMENT.search(words))

    tier = ""
    tier_words = _TIER.search(words)
    if tier_words:
        tier = tier_words[0]
        words = _TIER.sub("", words)

    kind: RowKind = ""
    for each_kind, pattern in _KINDS:
        is_cancel_and_rebill = kind == "rebill" and each_kind == "void"
        if pattern.search(words) and (not kind or is_cancel_and_rebill):
            kind = kind or each_kind
            words = pattern.sub("", words)

    remaining = words.split()
    if _ORDINARY_WORDS.issuperset(remaining):
        remaining = []
    name = " ".join(remaining)
    return Label(kind, tier, name, find_date_mentioned_in_text(cell), says_estimated, says_adjusted)


def is_payment_status_text(cell: str) -> bool:
    """Return True for a status such as "Balance due", which does not make its row a payment."""
    return bool(_HOW_A_BILL_IS_PAID.search(normalize_words(cell)))


def is_total_label(cell: str) -> bool:
    """Return True for a cell such as "Subtotal", "1001 Total" or "Total for route 5"."""
    return bool(_TOTAL_ROW.fullmatch(normalize_words(cell)))


def is_just_the_word_total(cell: str) -> bool:
    """Return True for a cell that says "Total" and no more, so that it is no customer's name."""
    return bool(_BARE_TOTAL.fullmatch(normalize_words(cell)))


def mentions_total_or_average(cell: str) -> bool:
    """Return True if any word of the cell is for a total or an average."""
    # Most cells are numbers or dates, and a long history has a million of them.
    has_letters = cell.lower() != cell.upper()
    return has_letters and bool(_SUMMARY_WORD.search(normalize_words(cell)))


def mentions_a_statistic(cell: str) -> bool:
    """Return True for a label such as "Max" or "Minimum".

    Use this only on undated rows, because on a dated row "Minimum" may be a minimum bill.
    """
    return bool(_STATISTIC.search(normalize_words(cell)))
