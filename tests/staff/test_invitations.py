"""People set their own passwords from a link, and one superuser always remains."""

import html
import re
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.models import Group, User
from django.test import Client

from rates.models import Utility
from staff.views.passwords import link_tokens
from tests.staff.forms import submit
from tests.support import PASSWORD, text_of

NEW_PASSWORD = "a staple for the winter"


def link_on(response):
    link = re.search(r'id="link">(.*?)<', response.content.decode())[1]
    return html.unescape(link).removeprefix("http://testserver")


def use(link, password=NEW_PASSWORD):
    return Client().post(link, {"new_password1": password, "new_password2": password})


def signs_in(username, password):
    return (
        Client().post("/admin/login/", {"username": username, "password": password}).status_code
        == 302
    )


def address_of(user, page):
    return f"/admin/auth/user/{user.pk}/{page}/"


@pytest.fixture
def invitation(admin_client, bundled):
    """The link for a new editor of Kirby's rates, named clerk."""
    form = {
        "username": "clerk",
        "groups": [Group.objects.get(name="Editors").pk],
        "utilities": [Utility.objects.get(slug="kirby").pk],
    }
    assert b'type="password"' not in admin_client.get("/admin/auth/user/add/").content
    saved = submit(admin_client, "/admin/auth/user/add/", form)
    return link_on(admin_client.get(saved["Location"]))


def test_an_invited_person_sets_a_password_once_and_has_their_role(invitation):
    clerk = Client()
    assert "Your username is clerk" in text_of(clerk.get(invitation))
    assert "too short" in text_of(use(invitation, "short"))

    assert use(invitation).status_code == 302
    assert use(invitation, "a second try at it").status_code == 404
    home = clerk.post("/admin/login/", {"username": "clerk", "password": NEW_PASSWORD}, follow=True)
    assert "City of Kirby" in text_of(home)
    assert "Garland" not in text_of(home)


@pytest.mark.parametrize(("hours", "status"), [(71, 302), (73, 404)])
def test_a_link_lasts_three_days(invitation, monkeypatch, hours, status):
    later = datetime.now() + timedelta(hours=hours)
    monkeypatch.setattr(link_tokens, "_now", lambda: later)
    assert use(invitation).status_code == status


def test_a_link_fails_if_it_is_cut_short_or_for_someone_else(invitation, admin_user):
    clerk = User.objects.get(username="clerk")
    for_the_superuser = invitation.replace(f"/{clerk.pk}/", f"/{admin_user.pk}/")
    for link in (invitation[:-1], invitation.partition("?")[0], for_the_superuser):
        assert use(link).status_code == 404


def test_a_link_ends_when_it_is_replaced_or_its_person_leaves(invitation, admin_client):
    clerk = User.objects.get(username="clerk")
    replacement = link_on(admin_client.post(address_of(clerk, "password"), follow=True))
    assert use(invitation).status_code == 404
    assert Client().get(replacement).status_code == 200

    submit(admin_client, address_of(clerk, "change"), {"is_active": None})
    assert use(replacement).status_code == 404
    submit(admin_client, address_of(clerk, "change"), {"is_active": "on"})
    assert use(replacement).status_code == 404
    assert "Reset the password" in text_of(admin_client.get(address_of(clerk, "history")))


def test_a_link_outlasts_an_edit_of_the_email_address(invitation, admin_client):
    clerk = User.objects.get(username="clerk")
    submit(admin_client, address_of(clerk, "change"), {"email": "clerk@example.gov"})
    assert User.objects.get(username="clerk").email == "clerk@example.gov"
    assert use(invitation).status_code == 302


def test_a_reset_ends_the_old_password_and_sessions_but_looking_does_not(admin_client, staff):
    editor = staff("Editors", "kirby")
    at_work = Client()
    at_work.force_login(editor)
    assert b'id="link"' not in admin_client.get(address_of(editor, "password")).content
    assert at_work.get("/admin/").status_code == 200

    link = link_on(admin_client.post(address_of(editor, "password"), follow=True))
    assert at_work.get("/admin/").status_code == 302
    for _failure in range(5):
        assert not signs_in("editor", PASSWORD)
    use(link)
    assert signs_in("editor", NEW_PASSWORD), "The new password also ends the lockout."


def test_only_a_superuser_gets_a_link_and_never_their_own(admin_client, admin_user, staff):
    publisher = Client()
    publisher.force_login(staff("Publishers", "kirby"))
    assert publisher.post(address_of(admin_user, "password")).status_code == 403
    own = admin_client.post(address_of(admin_user, "password"))
    assert own["Location"] == "/admin/password_change/"
    assert User.objects.get(pk=admin_user.pk).has_usable_password()


def test_a_username_that_differs_only_in_case_is_refused(invitation, admin_client):
    again = submit(admin_client, "/admin/auth/user/add/", {"username": "Clerk"})
    assert "already has that username" in text_of(again)


def remove(client, user, way):
    if way == "delete":
        return client.post(address_of(user, "delete"), {"post": "yes"})
    return submit(client, address_of(user, "change"), {way: None})


def is_a_superuser(user):
    return User.objects.filter(pk=user.pk, is_superuser=True, is_active=True).exists()


@pytest.mark.parametrize("way", ["is_superuser", "is_active", "delete"])
@pytest.mark.parametrize("other", ["none", "invited", "inactive"])
def test_the_last_superuser_cannot_be_removed(admin_client, admin_user, way, other):
    if other == "invited":
        User.objects.create_superuser("other")
    if other == "inactive":
        User.objects.create_superuser("other", password=PASSWORD, is_active=False)

    response = remove(admin_client, admin_user, way)
    if way == "delete":
        response = admin_client.get(response["Location"])
    assert "the only superuser who can sign in" in text_of(response)
    assert "successfully" not in text_of(response)
    assert is_a_superuser(admin_user)


@pytest.mark.parametrize("way", ["is_superuser", "is_active", "delete"])
def test_a_superuser_can_step_down_once_there_is_another(admin_client, admin_user, way):
    User.objects.create_superuser("other", password=PASSWORD)
    response = remove(admin_client, admin_user, way)
    assert "Nothing was saved" not in text_of(admin_client.get(response["Location"], follow=True))
    assert not is_a_superuser(admin_user)


def test_the_list_has_no_way_around_that(admin_client, admin_user):
    action = {"action": "delete_selected", "_selected_action": admin_user.pk, "post": "yes"}
    admin_client.post("/admin/auth/user/", action)
    assert is_a_superuser(admin_user)
