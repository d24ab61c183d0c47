"""Calculating a bill from a utility's rules and one account's usage.

This package is plain Python. It uses no Django, clock, files or network.
"""

from rates.engine.averaging import Average, Window
from rates.engine.bill import Bill, CountedBill, Fact, Line, Step, Usage, WinterBill
from rates.engine.charge import OtherCharge
from rates.engine.charges import price_volume
from rates.engine.estimate import estimate
from rates.engine.exported import Fraction
from rates.engine.needs import Needs, needs
from rates.engine.rules import Charge, Choice, CustomerClass, NewAccount, Option, Rules
from rates.engine.whole import WholeBill, whole_bill

__all__ = [
    "Average",
    "Bill",
    "Charge",
    "Choice",
    "CountedBill",
    "CustomerClass",
    "Fact",
    "Fraction",
    "Line",
    "Needs",
    "NewAccount",
    "Option",
    "OtherCharge",
    "Rules",
    "Step",
    "Usage",
    "WholeBill",
    "Window",
    "WinterBill",
    "estimate",
    "needs",
    "price_volume",
    "whole_bill",
]
