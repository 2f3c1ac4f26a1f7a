import django.db.models.deletion
from django.db import migrations, models

import capital.marketdata.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("governance", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="MarketDataVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("added", models.PositiveIntegerField(help_text="Quotes for days that had none.")),
                ("corrected", models.PositiveIntegerField(help_text="Quotes that replace an earlier value.")),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("loaded", models.DateTimeField(auto_now_add=True)),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="market_versions",
                        to="governance.legalentity",
                    ),
                ),
                (
                    "quotes",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
            ],
            options={
                "ordering": ["entity", "-number"],
                "constraints": [
                    models.UniqueConstraint(fields=("entity", "number"), name="one_market_version_per_number")
                ],
            },
        ),
        migrations.CreateModel(
            name="RiskFactor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        help_text="As in the files. An exchange rate is named by its pair: EURUSD is dollars per euro.",
                        max_length=100,
                    ),
                ),
                ("kind", models.CharField(choices=capital.marketdata.models.kind_choices, max_length=20)),
                (
                    "currency",
                    models.CharField(
                        blank=True, help_text="What it is quoted in. Not needed for fx or volatility.", max_length=3
                    ),
                ),
                (
                    "tenor",
                    models.CharField(blank=True, help_text="For a point on a curve, such as 3M or 10Y.", max_length=20),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("decimal", "decimal"), ("percent", "percent"), ("bp", "bp")],
                        help_text="Rates and volatilities must state it.",
                        max_length=10,
                    ),
                ),
                (
                    "shock",
                    models.CharField(
                        blank=True,
                        choices=[("relative", "relative"), ("absolute", "absolute")],
                        help_text="Empty is absolute for rates, else relative.",
                        max_length=10,
                    ),
                ),
                (
                    "simulated",
                    models.BooleanField(
                        default=False, help_text="Its history is made up. Every statement using it says so."
                    ),
                ),
                (
                    "index",
                    models.CharField(
                        blank=True,
                        help_text="For an equity, the factor that gives its general risk in COREP. An index names itself.",
                        max_length=100,
                    ),
                ),
                (
                    "curve",
                    models.CharField(
                        blank=True,
                        help_text="The rate or spread curve it is a point of. Rates without one form their currency's discount curve.",
                        max_length=100,
                    ),
                ),
                (
                    "frequency",
                    models.PositiveSmallIntegerField(
                        blank=True, help_text="Coupons a year behind a par yield.", null=True
                    ),
                ),
                (
                    "surface",
                    models.CharField(
                        blank=True,
                        help_text="The volatility surface it is a point of; the tenor is the expiry.",
                        max_length=100,
                    ),
                ),
                (
                    "moneyness",
                    models.FloatField(
                        blank=True,
                        help_text="On a surface: strike over spot, or for rates the strike less the forward in bp.",
                        null=True,
                    ),
                ),
                (
                    "proxy",
                    models.CharField(
                        blank=True, help_text="The factor whose moves stand in before its first quote.", max_length=100
                    ),
                ),
                (
                    "implied",
                    models.CharField(
                        blank=True, help_text="The volatility factor that is its implied volatility.", max_length=100
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="factors", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "ordering": ["entity", "name"],
                "constraints": [models.UniqueConstraint(fields=("entity", "name"), name="one_factor_per_name")],
            },
        ),
    ]
