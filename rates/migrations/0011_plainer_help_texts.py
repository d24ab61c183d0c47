"""Labels and help texts change. No column or stored value does."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rates", "0010_winter_words_and_new_accounts"),
    ]

    operations = [
        migrations.AlterField(
            model_name="charge",
            name="kind",
            field=models.CharField(
                choices=[
                    ("fixed", "Once per bill"),
                    ("volume", "By volume"),
                    ("per_living_unit", "For each living unit"),
                    ("percent", "As a percentage of the charges above"),
                    ("band", "One flat price for a range of use"),
                ],
                max_length=15,
                verbose_name="charged",
            ),
        ),
        migrations.AlterField(
            model_name="customerclass",
            name="average_ignore_zero",
            field=models.BooleanField(
                default=False,
                help_text="For example, when a home was vacant.",
                verbose_name="leave out bills of zero",
            ),
        ),
        migrations.AlterField(
            model_name="customerclass",
            name="new_account_amount",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="Only if new accounts pay a flat amount. It is the whole sewer bill.",
                max_digits=15,
                null=True,
                verbose_name="flat amount for new accounts",
            ),
        ),
        migrations.AlterField(
            model_name="customerclass",
            name="new_account_review_after",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="After this many bills, a new account may ask to be billed on its own use. Blank offers no review.",
                null=True,
                verbose_name="bills before they may ask for a review",
            ),
        ),
        migrations.AlterField(
            model_name="customerclass",
            name="new_account_volume",
            field=models.DecimalField(
                blank=True,
                decimal_places=5,
                help_text="Only if new accounts pay on an assumed average. Include any volume that the base charge covers.",
                max_digits=15,
                null=True,
                verbose_name="assumed average",
            ),
        ),
        migrations.AlterField(
            model_name="historicalcharge",
            name="kind",
            field=models.CharField(
                choices=[
                    ("fixed", "Once per bill"),
                    ("volume", "By volume"),
                    ("per_living_unit", "For each living unit"),
                    ("percent", "As a percentage of the charges above"),
                    ("band", "One flat price for a range of use"),
                ],
                max_length=15,
                verbose_name="charged",
            ),
        ),
        migrations.AlterField(
            model_name="historicalcustomerclass",
            name="average_ignore_zero",
            field=models.BooleanField(
                default=False,
                help_text="For example, when a home was vacant.",
                verbose_name="leave out bills of zero",
            ),
        ),
        migrations.AlterField(
            model_name="historicalcustomerclass",
            name="new_account_amount",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="Only if new accounts pay a flat amount. It is the whole sewer bill.",
                max_digits=15,
                null=True,
                verbose_name="flat amount for new accounts",
            ),
        ),
        migrations.AlterField(
            model_name="historicalcustomerclass",
            name="new_account_review_after",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="After this many bills, a new account may ask to be billed on its own use. Blank offers no review.",
                null=True,
                verbose_name="bills before they may ask for a review",
            ),
        ),
        migrations.AlterField(
            model_name="historicalcustomerclass",
            name="new_account_volume",
            field=models.DecimalField(
                blank=True,
                decimal_places=5,
                help_text="Only if new accounts pay on an assumed average. Include any volume that the base charge covers.",
                max_digits=15,
                null=True,
                verbose_name="assumed average",
            ),
        ),
        migrations.AlterField(
            model_name="historicalothercharge",
            name="kind",
            field=models.CharField(
                choices=[
                    ("fixed", "Once per bill"),
                    ("volume", "By volume"),
                    ("per_living_unit", "For each living unit"),
                    ("percent", "As a percentage of the charges above"),
                    ("band", "One flat price for a range of use"),
                ],
                max_length=15,
                verbose_name="charged",
            ),
        ),
        migrations.AlterField(
            model_name="historicalutility",
            name="address",
            field=models.CharField(
                blank=True,
                help_text="On one line. A request for a review goes there.",
                max_length=200,
                verbose_name="mailing address",
            ),
        ),
        migrations.AlterField(
            model_name="historicalutility",
            name="embed_origins",
            field=models.JSONField(
                blank=True,
                default=list,
                help_text="One per line, such as https://www.example.gov. Blank allows none.",
                verbose_name="sites that may embed the calculator",
            ),
        ),
        migrations.AlterField(
            model_name="historicalutility",
            name="leak_adjustment",
            field=models.CharField(
                blank=True,
                choices=[
                    ("", "Don't promise an adjustment"),
                    ("leave_out", "Those bills are left out of the average"),
                    ("replace", "The use on other bills takes their place"),
                    ("last_winter", "Last year's average is used, if it is lower"),
                ],
                default="",
                help_text="Residents are shown the charge that this would give, and told that you decide.",
                max_length=20,
                verbose_name="how you adjust for a leak",
            ),
        ),
        migrations.AlterField(
            model_name="historicalutility",
            name="slug",
            field=models.SlugField(
                help_text="With kirby, the calculator is at /kirby/. It cannot be changed later, so that links keep working.",
                verbose_name="name in its web address",
            ),
        ),
        migrations.AlterField(
            model_name="historicalutility",
            name="winter_closes",
            field=models.CharField(
                blank=True,
                help_text="The last day whose water use counts, such as Feb 15.",
                max_length=5,
                verbose_name="winter period closes",
            ),
        ),
        migrations.AlterField(
            model_name="othercharge",
            name="kind",
            field=models.CharField(
                choices=[
                    ("fixed", "Once per bill"),
                    ("volume", "By volume"),
                    ("per_living_unit", "For each living unit"),
                    ("percent", "As a percentage of the charges above"),
                    ("band", "One flat price for a range of use"),
                ],
                max_length=15,
                verbose_name="charged",
            ),
        ),
        migrations.AlterField(
            model_name="utility",
            name="address",
            field=models.CharField(
                blank=True,
                help_text="On one line. A request for a review goes there.",
                max_length=200,
                verbose_name="mailing address",
            ),
        ),
        migrations.AlterField(
            model_name="utility",
            name="embed_origins",
            field=models.JSONField(
                blank=True,
                default=list,
                help_text="One per line, such as https://www.example.gov. Blank allows none.",
                verbose_name="sites that may embed the calculator",
            ),
        ),
        migrations.AlterField(
            model_name="utility",
            name="leak_adjustment",
            field=models.CharField(
                blank=True,
                choices=[
                    ("", "Don't promise an adjustment"),
                    ("leave_out", "Those bills are left out of the average"),
                    ("replace", "The use on other bills takes their place"),
                    ("last_winter", "Last year's average is used, if it is lower"),
                ],
                default="",
                help_text="Residents are shown the charge that this would give, and told that you decide.",
                max_length=20,
                verbose_name="how you adjust for a leak",
            ),
        ),
        migrations.AlterField(
            model_name="utility",
            name="slug",
            field=models.SlugField(
                help_text="With kirby, the calculator is at /kirby/. It cannot be changed later, so that links keep working.",
                unique=True,
                verbose_name="name in its web address",
            ),
        ),
        migrations.AlterField(
            model_name="utility",
            name="winter_closes",
            field=models.CharField(
                blank=True,
                help_text="The last day whose water use counts, such as Feb 15.",
                max_length=5,
                verbose_name="winter period closes",
            ),
        ),
    ]
