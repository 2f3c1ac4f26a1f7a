import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("governance", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BusinessUnit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "path",
                    models.CharField(
                        help_text="Its place in the tree, such as Markets/Equities. The units above it follow from the path.",
                        max_length=200,
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="units", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "ordering": ["entity", "path"],
            },
        ),
        migrations.CreateModel(
            name="Limit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "measure",
                    models.CharField(
                        choices=[
                            ("var_1d", "VaR, 1 day"),
                            ("var_10d", "VaR, 10 days"),
                            ("stressed_var_10d", "Stressed VaR, 10 days"),
                            ("es_1d", "ES 97.5%, 1 day"),
                            ("es_10d", "ES 97.5%, 10 days"),
                            ("stress_loss", "Worst stress loss"),
                        ],
                        default="var_1d",
                        max_length=20,
                    ),
                ),
                (
                    "amount",
                    models.FloatField(
                        blank=True,
                        help_text="In the entity's currency. Empty lifts the limit.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                    ),
                ),
                (
                    "warning",
                    models.PositiveSmallIntegerField(
                        default=80,
                        help_text="In percent of the limit.",
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="Warning level",
                    ),
                ),
                ("effective", models.DateField(help_text="The first close that it applies to.")),
                ("reason", models.TextField(help_text="Why, for the approver and the auditor.", max_length=4000)),
                (
                    "approval",
                    models.OneToOneField(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="governance.approval",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portfolios.businessunit",
                        verbose_name="Business unit",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LimitCheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("used", models.FloatField()),
                ("is_breach", models.BooleanField()),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="limit_checks",
                        to="governance.legalentity",
                    ),
                ),
                (
                    "limit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="checks", to="portfolios.limit"
                    ),
                ),
            ],
            options={
                "ordering": ["-day", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="BreachReview",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("reduce", "The risk is to be reduced"),
                            ("tolerated", "Tolerated for the time being"),
                            ("raise", "A higher limit is to be proposed"),
                            ("data", "Caused by wrong data"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "comment",
                    models.TextField(help_text="What happened, and what was agreed with whom.", max_length=4000),
                ),
                ("written", models.DateTimeField(auto_now_add=True)),
                (
                    "reviewer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "breach",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="review", to="portfolios.limitcheck"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Portfolio",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(help_text="As in the positions and P&L files.", max_length=200)),
                (
                    "description",
                    models.TextField(blank=True, help_text="What it trades, for readers of the administration."),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="portfolios",
                        to="governance.legalentity",
                    ),
                ),
            ],
            options={
                "ordering": ["entity", "name"],
            },
        ),
        migrations.CreateModel(
            name="Placement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "effective",
                    models.DateField(help_text="The first day in this unit. Earlier closes keep the earlier tree."),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty puts it directly under the entity.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="portfolios.businessunit",
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="placements",
                        to="portfolios.portfolio",
                    ),
                ),
            ],
            options={
                "verbose_name": "place in the tree",
                "verbose_name_plural": "places in the tree",
            },
        ),
        migrations.AddField(
            model_name="limit",
            name="portfolio",
            field=models.ForeignKey(
                blank=True,
                help_text="With neither, it is for the whole entity.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="portfolios.portfolio",
            ),
        ),
        migrations.CreateModel(
            name="PositionSnapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("positions", "Positions"),
                            ("vectors", "P&L vectors"),
                            ("frtb_vectors", "FRTB vectors"),
                        ],
                        default="positions",
                        max_length=20,
                    ),
                ),
                ("day", models.DateField()),
                ("version", models.PositiveIntegerField()),
                ("count", models.PositiveIntegerField(verbose_name="number of positions")),
                (
                    "runs_off",
                    models.DateField(help_text="The day by which every position has matured, if all do.", null=True),
                ),
                ("loaded", models.DateTimeField(auto_now_add=True)),
                (
                    "content",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="snapshots", to="portfolios.portfolio"
                    ),
                ),
            ],
            options={
                "ordering": ["-day", "portfolio", "-version"],
            },
        ),
        migrations.AddConstraint(
            model_name="businessunit",
            constraint=models.UniqueConstraint(fields=("entity", "path"), name="one_unit_per_path"),
        ),
        migrations.AddIndex(
            model_name="limitcheck",
            index=models.Index(fields=["entity", "day"], name="portfolios__entity__4b928b_idx"),
        ),
        migrations.AddIndex(
            model_name="limitcheck",
            index=models.Index(fields=["entity", "is_breach"], name="portfolios__entity__5a436f_idx"),
        ),
        migrations.AddConstraint(
            model_name="portfolio",
            constraint=models.UniqueConstraint(fields=("entity", "name"), name="one_portfolio_per_name"),
        ),
        migrations.AddConstraint(
            model_name="positionsnapshot",
            constraint=models.UniqueConstraint(
                fields=("portfolio", "kind", "day", "version"), name="one_snapshot_per_version"
            ),
        ),
    ]
