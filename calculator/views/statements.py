"""What the site keeps, and how far it can be used by everyone."""

from django.http import HttpResponse

from calculator.page import UtilityPage


def privacy(page: UtilityPage) -> HttpResponse:
    return page.render("privacy", {})


def accessibility(page: UtilityPage) -> HttpResponse:
    return page.render("accessibility", {})
