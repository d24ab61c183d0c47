from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("staff", "0005_kept_bills"),
    ]

    operations = [
        # Earlier releases recorded only when a run ended, which is the nearest thing to its upload.
        migrations.RunSQL("UPDATE staff_accountrun SET uploaded = touched", migrations.RunSQL.noop),
    ]
