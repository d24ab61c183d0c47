"""A made-up town where a gallon costs a dollar, unless a test says otherwise."""

from calculator.questions.check.verdict import BillCheck
from rates.engine import estimate
from rates.inputs.numbers import read_money
from tests.larger_utilities import volume
from tests.support import case_of, rate_file

WINTER = {"months": ["dec", "jan", "feb"]}
BILLS = "use_dec={}&use_jan={}&use_feb={}".format
DAYS = "&days_dec=30&days_jan=30&days_feb=30"
USUAL = BILLS(100, 200, 330)  # an average of 210
EACH = volume("1", 1)
SUMMER = {"season": ["jun", "jul", "aug"]}
PRORATED = {"standard_days": 30, "prorate": True}


def town(rule=None, charges=None, details=None, **home):
    customer = {"basis": "average", "average": WINTER | (rule or {})} | home
    return rate_file(customer, charges, **(details or {}))


def add_schedules(data, *later):
    """Return a town with more schedules, each given as a date and another town."""
    more = [other["schedules"][0] | {"effective": day} for day, other in later]
    return data | {"schedules": data["schedules"] + more}


def calculate(data, query):
    case = case_of(data, query)
    return case, estimate(case.schedule, case.usage)


def check_amount(data, query, billed):
    """The unit is given, so that the small volumes here raise no doubt."""
    return BillCheck(*calculate(data, f"{query}&unit={data['unit']}"), read_money(str(billed)))
