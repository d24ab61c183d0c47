"""A new clerk opens an invitation on a phone."""

from django.contrib.auth.models import User
from playwright.sync_api import expect

from staff.views.passwords import link_tokens
from tests.support import PASSWORD


def test_a_second_click_does_not_send_the_password_again(page):
    person = User.objects.create_user("utility.billing.clerk@cityofexample.gov", is_staff=True)
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(f"/admin/set-password/{person.pk}/?token={link_tokens.make_token(person)}")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    for field in page.locator("[type=password]").all():
        field.fill(PASSWORD)

    was_stopped = page.evaluate("""() => {
        const stopped = [];
        addEventListener("submit", (event) => stopped.push(event.defaultPrevented));
        const button = document.querySelector("[type=submit]");
        button.click();
        button.click();
        return stopped;
    }""")
    assert was_stopped == [False, True]
    expect(page.get_by_text("Your password is set")).to_be_visible()
