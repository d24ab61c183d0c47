"""The privacy statement and the accessibility statement."""

from django.http import HttpResponse

from calculator.page import UtilityPage


def show_privacy(page: UtilityPage) -> HttpResponse:
    return page.render("privacy", {})


def show_accessibility(page: UtilityPage) -> HttpResponse:
    return page.render("accessibility", {})
