import shutil

import pytest

from tests.browser.clerk import DESK, sign_in


@pytest.fixture(scope="session")
def browser_type_launch_args(browser_type_launch_args):
    """A Chromium on PATH, or else Playwright's own. With neither, the tests fail."""
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    return browser_type_launch_args | {"executable_path": next(filter(None, found), None)}


@pytest.fixture(scope="session")
def browser_context_args(browser_context_args, live_server):
    return browser_context_args | {
        "base_url": live_server.url,
        "viewport": {"width": 360, "height": 740},
    }


@pytest.fixture(autouse=True)
def served(transactional_db, bundled, context, christmas_eve):
    """In every test no script may fail, nothing be blocked, and no other host be asked."""
    faults = []

    def on_request(request):
        if not request.url.startswith(("http://localhost:", "http://127.0.0.1:")):
            faults.append(request.url)

    def on_console(message):
        if "Content Security Policy" in message.text and "frame-ancestors" not in message.text:
            faults.append(message.text)

    context.on("request", on_request)
    context.on("console", on_console)
    context.on("weberror", lambda failure: faults.append(failure.error))
    yield
    for page in context.pages:
        page.close()  # before the database is emptied beneath it
    assert faults == []


@pytest.fixture
def clerk(context, staff):
    """A publisher for Kirby and Cedar Hill, signed in at a desk."""
    user = staff("Publishers", "kirby", "cedar-hill")
    page = context.new_page()
    page.set_viewport_size(DESK)
    page.goto("/admin/")
    sign_in(page, user.username)
    return page
