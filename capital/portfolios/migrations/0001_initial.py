import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("governance", "0001_initial"),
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
        migrations.CreateModel(
            name="PositionSnapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("positions", "Positions"), ("vectors", "P&L vectors")],
                        default="positions",
                        max_length=10,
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
