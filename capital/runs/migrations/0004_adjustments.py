import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("governance", "0004_rights"),
        ("runs", "0003_keep_public_holidays"),
    ]

    operations = [
        migrations.CreateModel(
            name="DataAdjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("amend_trade", "Amend a trade"),
                            ("add_trade", "Add a trade"),
                            ("exclude_trade", "Exclude a trade"),
                            ("override_quote", "Override a quote"),
                            ("correct_pnl", "Correct a P&L"),
                            ("cancel", "Cancel an adjustment"),
                        ],
                        max_length=20,
                    ),
                ),
                ("portfolio", models.TextField(blank=True)),
                ("subject", models.TextField(help_text="The trade's id, the factor's name, or the series of P&L.")),
                ("terms", models.JSONField(default=dict, help_text="A trade's new terms, by column.")),
                ("value", models.FloatField(help_text="The new quote or P&L.", null=True)),
                (
                    "shown",
                    models.JSONField(
                        help_text="What changes, with its old and new value, as the approver is shown it."
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("reason", models.TextField()),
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
                    "cancels",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellations",
                        to="runs.dataadjustment",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
