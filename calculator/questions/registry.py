"""The list of questions. The site's addresses, tabs and links are all made from it."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from types import MappingProxyType
from typing import Literal, NamedTuple

from django.http import HttpResponse

from calculator.page import UtilityPage
from rates.inputs.selection import Selection

# Each has a `view.py` that defines QUESTION. Their tabs are in this order.
_FOLDERS = ("calculate", "check", "winter", "leak", "moving", "plan")

View = Callable[[UtilityPage], HttpResponse]


class Link(NamedTuple):
    tab: str
    title: str
    hint: str


class Question(NamedTuple):
    route: str
    view: View
    # It returns None if the question does not apply to that account.
    describe_link: Callable[[UtilityPage, Selection], Link | None]
    # Whose figures it takes: the winter that sets the charge now, the one behind the amount that
    # was typed, the coming one, or either.
    winter: Literal["now", "billed", "coming", "either"]
    # The letters that it leads to, by their routes.
    letters: Mapping[str, View] = MappingProxyType({})


@cache
def list_questions() -> list[Question]:
    # They are imported here and not at the top, because each view links to all the others.
    return [import_module(f"calculator.questions.{name}.view").QUESTION for name in _FOLDERS]
