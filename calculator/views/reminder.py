"""The iCalendar file of the days when a winter opens, closes and sets a new charge."""

from datetime import date, timedelta

from django.http import Http404, HttpResponse
from django.utils import timezone
from icalendar import Alarm, Calendar, Event

from calculator.cases.timing import find_winter_timing
from calculator.page import UtilityPage
from calculator.query import get_query_value
from calculator.wording.averaging import describe_bills_that_count
from calculator.wording.year import warn_that_dates_are_approximate
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.translation import gettext as _

_ALARM_HOUR = 9


def serve_reminder_calendar(page: UtilityPage) -> HttpResponse:
    reader = Reader(page.utility, {"customer": get_query_value(page.request, "customer")})
    customer = read_selection(reader, page.today).customer
    dates = find_winter_timing(page.utility, customer, page.today)
    if dates is None or customer.sewer_average is None:
        raise Http404
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Sewerbill//Reminder//EN")

    winter = dates.winter
    counted = describe_bills_that_count(customer.sewer_average)
    start_is_approximate = winter.start_is_approximate and not customer.season
    opens_title = _("Winter sewer averaging starts: save water and fix leaks")
    closes_title = _("Winter sewer averaging ends")
    starts_title = _("New sewer charge starts: check your bill")
    events = [
        ("opens", winter.opens, dates.is_approximate, opens_title),
        ("closes", winter.closes, dates.is_approximate, closes_title),
        ("starts", winter.first_day, start_is_approximate, starts_title),
    ]
    for key, day, is_approximate, title in events:
        description = counted
        if is_approximate:
            title = _("%(event)s (approximate date)") % {"event": title}
            description += f" {warn_that_dates_are_approximate()}"
        calendar.add_component(_make_yearly_event(page, key, day, title, description))
    headers = {
        "Content-Disposition": f'attachment; filename="{page.utility.slug}-sewer.ics"',
        "Cache-Control": "private, no-cache",
    }
    return HttpResponse(calendar.to_ical(), "text/calendar; charset=utf-8", headers=headers)


def _make_yearly_event(
    page: UtilityPage, key: str, day: date, title: str, description: str
) -> Event:
    event = Event()
    event.add("uid", f"{page.utility.slug}-{key}@{page.request.get_host()}")
    event.add("dtstamp", timezone.now())
    event.add("dtstart", day)
    event.add("dtend", day + timedelta(days=1))

    recurrence: dict[str, str | int] = {"freq": "yearly"}
    if day.month == 2 and day.day == 29:
        # A plain yearly rule would recur only in leap years, so this uses February's last day.
        recurrence |= {"bymonth": 2, "bymonthday": -1}
    event.add("rrule", recurrence)

    event.add("summary", title)
    event.add("description", f"{page.utility_name}. {description}")
    event.add("url", page.request.build_absolute_uri(page.get_calculator_url()))
    event.add_component(_make_alarm(title))
    return event


def _make_alarm(title: str) -> Alarm:
    alarm = Alarm()
    alarm.add("action", "DISPLAY")
    alarm.add("description", title)
    # The trigger counts from the start of the all-day event, which is midnight.
    alarm.add("trigger", timedelta(hours=_ALARM_HOUR))
    return alarm
