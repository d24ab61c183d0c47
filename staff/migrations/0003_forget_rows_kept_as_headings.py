"""An export with no headings used to have its first row kept as if it were them."""

from typing import Any

from django.db import migrations


def forget(apps: Any, schema_editor: Any) -> None:
    for kept in apps.get_model("staff", "ExportMapping").objects.all():
        # A row of data has a date or a figure. Months across have both, and are asked about again.
        if any(heading[:1].isdigit() for heading in kept.headings):
            kept.headings, kept.columns = [], {}
            kept.save()


class Migration(migrations.Migration):
    dependencies = (("staff", "0002_account_runs"),)
    operations = (migrations.RunPython(forget, migrations.RunPython.noop),)
