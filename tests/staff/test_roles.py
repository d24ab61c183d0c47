import json
import re
from io import BytesIO

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, Permission
from django.db import connection
from django.urls import reverse

from rates.models import Schedule, Utility
from rates.ratefile.text import write_rate_file
from rates.storage import utility_of
from staff.roles import create_roles
from tests.staff.forms import published, submit
from tests.support import bundled_file, text_of


@pytest.fixture
def editor(client, staff):
    client.force_login(staff("Editors", "kirby"))
    return client


def addresses_of(row):
    """Every route that the admin has for this row."""
    prefix = reverse(f"admin:rates_{row._meta.model_name}_changelist")
    routes = [str(entry.pattern) for entry in admin.site.get_model_admin(type(row)).get_urls()]
    routes = [route.replace("<path:route>", "rates/") for route in routes if route.startswith("<")]
    return [prefix + re.sub(r"<[^>]+>", str(row.pk), route) for route in routes]


@pytest.mark.parametrize("role", ["Editors", "Publishers"])
def test_kirbys_staff_can_neither_see_nor_change_garland(client, staff, role):
    client.force_login(staff(role, "kirby"))
    garland = Utility.objects.get(slug="garland")
    garland.schedules.filter(effective=None).update(status="draft")
    before = write_rate_file(utility_of(garland, published_only=False))
    direct = [
        address for row in (garland, *garland.schedules.all()) for address in addresses_of(row)
    ]
    assert len(direct) >= 30
    others = [
        "/admin/",
        "/admin/?q=Gar",
        "/admin/rates/utility/",
        "/admin/rates/schedule/",
        f"/admin/rates/schedule/?utility__id__exact={garland.pk}",
        f"/admin/rates/schedule/add/?utility={garland.pk}",
        "/admin/autocomplete/?app_label=rates&model_name=schedule&field_name=utility",
        "/admin/auth/user/",
    ]
    form = {
        "post": "yes",
        "publish": "1",
        "reason": "x",
        "effective": "1/1/2090",
        "citation": "x",
        "name": "x",
        "slug": "x",
    }
    for address in direct + others:
        for response in (client.get(address, follow=True), client.post(address, form, follow=True)):
            assert b"Garland" not in response.content, address
            assert b"Chapter 50" not in response.content, address
    assert write_rate_file(utility_of(garland, published_only=False)) == before
    assert Utility.objects.count() == 5


def test_an_editor_drafts_but_cannot_publish_by_any_road(editor):
    live, kirby = published("kirby"), Utility.objects.get(slug="kirby")
    draft = submit(editor, live + "copy/", {"effective": "4/1/2090"})["Location"].removesuffix(
        "change/"
    )
    assert (
        submit(
            editor, draft + "change/", {"charges-0-label": "Base", "status": "published"}
        ).status_code
        == 302
    )
    assert "Ask a publisher" in text_of(editor.get(draft + "review/"))
    assert submit(editor, draft + "review/", {"publish": "1"}).status_code == 403
    for address in (
        live + "change/",
        live + "withdraw/",
        live + "delete/",
        "/admin/rates/utility/import/",
        f"/admin/rates/utility/{kirby.pk}/change/",
        f"/admin/rates/utility/{kirby.pk}/confirm/",
    ):
        assert editor.post(address, {"reason": "x"}).status_code == 403, address
    assert [row.status for row in kirby.schedules.all()] == ["published", "draft"]
    assert "$19.64" in text_of(editor.get(live + "change/", follow=True))
    assert "Kirby" in text_of(editor.get(f"/admin/rates/utility/{kirby.pk}/change/"))


def test_a_publisher_cannot_replace_or_compare_with_anothers_rates(publisher):
    file = BytesIO(json.dumps(bundled_file("garland") | {"name": "Taken"}).encode())
    page = submit(publisher, "/admin/rates/utility/import/", {"file": file, "replace": "on"})
    assert "is taken" in text_of(page)
    kirby, theirs = (
        Utility.objects.get(slug="kirby"),
        Schedule.objects.filter(utility__slug="garland").last(),
    )
    sent = {"file": BytesIO(b"account_id,average\n1,5"), "compare": theirs.pk}
    assert "valid choice" in text_of(
        submit(publisher, f"/admin/rates/utility/{kirby.pk}/accounts/", sent)
    )


@pytest.mark.parametrize(
    ("lacking", "page"),
    [
        ("add_schedule", "schedule/add/"),
        ("add_schedule", "schedule/{draft}/copy/"),
        ("change_schedule", "schedule/{draft}/review/"),
        ("change_schedule", "schedule/{draft}/grid/0/"),
        ("publish_schedule", "schedule/{live}/withdraw/"),
        ("publish_schedule", "utility/{utility}/confirm/"),
        ("publish_schedule", "utility/import/"),
        ("add_utility", "utility/{utility}/copy/"),
        ("add_utility", "utility/import/"),
    ],
)
def test_each_page_checks_its_own_permission(publisher, draft, lacking, page):
    copied = Schedule.objects.get(pk=draft("kirby").split("/")[-2])
    live = copied.utility.schedules.get(status="published")
    address = "/admin/rates/" + page.format(draft=copied.pk, live=live.pk, utility=live.utility_id)
    permissions = Group.objects.get(name="Publishers").permissions
    permissions.remove(permissions.get(codename=lacking))
    file = BytesIO(json.dumps(bundled_file("kirby") | {"slug": "new"}).encode())
    assert publisher.post(address, {"file": file}).status_code == 403


def test_a_utility_with_no_role_shows_nothing(editor):
    Group.objects.get(name="Editors").user_set.clear()
    assert "Kirby" not in text_of(editor.get("/admin/"))


def test_only_a_superuser_deletes_a_utility_or_manages_staff(publisher):
    kirby = Utility.objects.get(slug="kirby")
    for address in (f"/admin/rates/utility/{kirby.pk}/delete/", "/admin/auth/user/"):
        assert publisher.get(address).status_code == 403


def test_the_roles_are_made_with_their_permissions_once_their_tables_are_there(db, monkeypatch):
    Group.objects.all().delete()
    Permission.objects.all().delete()
    with monkeypatch.context() as before_migrating:
        before_migrating.setattr(connection.introspection, "table_names", list)
        create_roles()
    assert not Group.objects.exists()
    create_roles()
    for codename, roles in (
        ("change_schedule", "Editors Publishers"),
        ("publish_schedule", "Publishers"),
    ):
        assert (
            sorted(g.name for g in Group.objects.filter(permissions__codename=codename))
            == roles.split()
        )


def test_the_staff_list_gives_each_role(admin_client, staff):
    staff("Editors", "kirby")
    page = admin_client.get("/admin/auth/user/").content.decode()
    assert re.findall(r'field-roles">(\w*)', page) == ["Superuser", "Editors"]


def test_the_review_offers_only_what_its_reader_may_do(publisher, draft):
    review, save = draft("kirby") + "review/", "Save the examples and check again"
    assert save in publisher.get(review).content.decode()
    assert save not in publisher.get(published("kirby") + "review/").content.decode()
    permissions = Group.objects.get(name="Publishers").permissions
    permissions.set(permissions.filter(codename__startswith="view"))
    assert save not in publisher.get(review).content.decode()


def test_an_editor_reads_the_warnings_but_has_none_to_tick(editor):
    copy = submit(editor, published("kirby") + "copy/", {"effective": "4/1/2090"})["Location"]
    page = editor.get(copy.replace("change/", "review/")).content.decode()
    assert ('id="warnings"' in page, 'name="accept"' in page) == (True, False)
