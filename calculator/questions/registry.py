"""The list of questions. The site's addresses, tabs and links are all made from it."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from types import MappingProxyType
from typing import Literal, NamedTuple

from django.http import HttpResponse

from calculator.page import UtilityPage
from rates.inputs.selection import Selection

# Each folder has a `view.py` that defines QUESTION. The tabs are in this order.
_FOLDERS = ("calculate", "check", "winter", "leak", "moving", "plan")

View = Callable[[UtilityPage], HttpResponse]


class Link(NamedTuple):
    tab: str
    title: str
    hint: str


class Question(NamedTuple):
    route: str
    view: View
    # `describe_link` returns None if the question does not apply to that account.
    describe_link: Callable[[UtilityPage, Selection], Link | None]
    # `winter` says which winter's numbers a link brings to the page: the winter that sets today's
    # charge, the winter behind the typed amount, the coming winter, or either.
    winter: Literal["now", "billed", "coming", "either"]
    # `letters` maps the route of each of the question's letters to its view.
    letters: Mapping[str, View] = MappingProxyType({})


@cache
def list_resident_question_pages() -> list[Question]:
    # The views are imported here and not at the top, because each view links to all the others.
    return [import_module(f"calculator.questions.{name}.view").QUESTION for name in _FOLDERS]
