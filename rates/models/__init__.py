"""The Django models, which store each key of a rate file in a column.

A nested key such as average.cap is the column average_cap. The rules are validated in
`rates.engine.rules`, so the database constraints here are only a backstop.
"""

from rates.models.charge import Charge, OtherCharge
from rates.models.choice import Choice
from rates.models.customer_class import CustomerClass
from rates.models.draft import Draft
from rates.models.example import Example, Remark
from rates.models.installation import Installation
from rates.models.schedule import Schedule, SchedulePart
from rates.models.utility import BillPicture, Logo, Utility

__all__ = [
    "BillPicture",
    "Charge",
    "Choice",
    "CustomerClass",
    "Draft",
    "Example",
    "Installation",
    "Logo",
    "OtherCharge",
    "Remark",
    "Schedule",
    "SchedulePart",
    "Utility",
]
