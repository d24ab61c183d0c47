import json
import re
from io import BytesIO

import pytest
from django.contrib.auth.models import Group, Permission
from django.db import connection

from rates.models import Draft, Schedule, Utility
from rates.ratefile.text import write_rate_file
from rates.storage import utility_of
from staff.drafts.starting import ACTIONS
from staff.forms.panels import PANELS
from staff.roles import create_staff_permission_groups
from staff.urls import PAGES
from tests.staff.clerk import open_page, open_rates, start_new_rates
from tests.staff.forms import old_schedule_address, submit, utility_address
from tests.support import bundled_file, text_of

FORM = {"post": "yes", "do": "1", "reason": "x", "effective": "1/1/2090", "citation": "x"}
FORM |= {"name": "x", "slug": "x", "years": "1", "outcome": "publish", "action": "remove"}


def list_addresses(utility, draft):
    """Return every address that the admin has for this utility, its schedules and its draft."""
    routes = [route for route, _name, _view in PAGES if "<int:pk>" in route]
    routes += ["utility/<int:pk>/change/", "utility/<int:pk>/delete/"]
    live = utility.schedules.filter(status="published").last()
    keys = {"utility": [utility.pk], "draft": [draft.pk]}
    keys["schedule"] = [row.pk for row in utility.schedules.all()]
    names = {"<slug:action>": ACTIONS, "<slug:name>/": [f"{name}/" for name in PANELS]}
    names["<path:route>"] = ["rates/", "change/", "review/", "copy/", "withdraw/", "history/"]

    addresses = []
    for route in routes:
        placeholder = next((each for each in names if each in route), "")
        for pk in keys[route.partition("/")[0]]:
            for name in names.get(placeholder, [""]):
                address = route.replace("<int:pk>", str(pk)).replace(placeholder, name)
                addresses.append("/admin/rates/" + re.sub(r"<[^>]+>", str(live.pk), address))
    return addresses


def export(utility):
    return write_rate_file(utility_of(utility, published_only=False))


@pytest.mark.parametrize("role", ["Editors", "Publishers"])
def test_kirbys_staff_can_neither_see_nor_change_garland(client, admin_client, staff, role):
    client.force_login(staff(role, "kirby"))
    start_new_rates(admin_client, "garland", "4/1/2090", name="Garland's secret")
    garland = Utility.objects.get(slug="garland")
    before = export(garland)
    direct = list_addresses(garland, Draft.objects.get())
    assert len(direct) >= 60
    others = [
        "/admin/",
        "/admin/?q=Gar",
        "/admin/rates/utility/",
        f"/admin/rates/schedule/?utility__id__exact={garland.pk}",
        f"/admin/rates/schedule/add/?utility={garland.pk}",
        f"{utility_address('kirby', 'rates/new/')}?from={garland.schedules.first().pk}",
        utility_address("kirby", f"rates/correct/{garland.schedules.first().pk}/"),
        "/admin/autocomplete/?app_label=rates&model_name=schedule&field_name=utility",
        "/admin/auth/user/",
    ]
    for address in direct + others:
        for response in (client.get(address, follow=True), client.post(address, FORM, follow=True)):
            assert b"Garland" not in response.content, address
            assert b"Duplex" not in response.content, address
    assert export(garland) == before
    assert Utility.objects.count() == 5


def test_an_editor_drafts_but_changes_nothing_public_by_any_address(editor, publisher):
    page = start_new_rates(editor, "kirby", "4/1/2090").type_cells("Base", "21")
    review = page.review()
    assert ("Ask a publisher" in review, "No example" in review.concerns[0]) == (True, True)
    assert ('name="accept"' in review.html, review.outcomes) == (False, [])
    assert "Correct the rates" not in open_rates(editor, "kirby")

    last_step = open_page(publisher, review.address).choose("publish").address
    live = Schedule.objects.get(utility__slug="kirby", status="published")
    kirby = Utility.objects.get(slug="kirby")
    before = write_rate_file(utility_of(kirby))
    panel = open_page(editor, f"{page.address}edit/column/?column={live.pk}")
    editor.post(panel.address, panel.root.find_id("panel").read_values() | {"action": "remove"})
    assert Draft.objects.get().schedules.count() == 1
    assert editor.post(last_step, FORM).status_code == 403
    for address in list_addresses(kirby, Draft.objects.get()):
        editor.post(address, FORM)
    assert write_rate_file(utility_of(kirby)) == before


def test_an_editor_reads_a_correction_but_cannot_touch_it_and_gets_the_typing_back(
    editor, publisher
):
    correction = open_rates(publisher, "kirby").press("Correct the rates")
    page = open_page(editor, correction.address)
    assert ("only a publisher can change it" in page, page.find_cells()) == (True, [])

    typed = correction.root.find_id("price-form").read_values()
    typed[correction.find_cells("Base")[0]["name"]] = "21.77"
    for route in ("", "copy/", "discard/", "review/", "publish/", *(f"edit/{n}/" for n in PANELS)):
        refused = editor.post(correction.address + route, typed)
        assert (refused.status_code, b"21.77" in refused.content) == (403, True), route
    assert correction.reload().read_cells("Base") == ["19.64"]
    assert "$19.64" in open_page(editor, old_schedule_address("kirby", "change/"))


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
        ("add_schedule", "utility/{utility}/first-rates/"),
        ("add_schedule", "utility/{utility}/rates/new/"),
        ("add_schedule", "draft/{draft}/copy/"),
        ("change_schedule", "draft/{draft}/"),
        ("change_schedule", "draft/{draft}/edit/charge/"),
        ("delete_schedule", "draft/{draft}/discard/"),
        ("publish_schedule", "draft/{draft}/review/"),
        ("publish_schedule", "draft/{draft}/publish/"),
        ("publish_schedule", "utility/{utility}/rates/withdraw/{live}/"),
        ("publish_schedule", "utility/{utility}/confirm/"),
        ("publish_schedule", "utility/import/"),
        ("add_utility", "utility/{utility}/copy/"),
        ("add_utility", "utility/import/"),
    ],
)
def test_each_page_checks_its_own_permission(publisher, lacking, page):
    start_new_rates(publisher, "kirby", "4/1/2090")
    copied = Draft.objects.get()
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
        create_staff_permission_groups()
    assert not Group.objects.exists()
    create_staff_permission_groups()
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
