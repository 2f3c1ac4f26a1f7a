import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("governance", "0004_rights"),
        ("marketdata", "0003_parts_read"),
        ("reports", "0003_controls"),
    ]

    operations = [
        migrations.CreateModel(
            name="CheckedQuote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(help_text="The day that the warning names.")),
                ("value", models.FloatField(editable=False)),
                ("reason", models.TextField(help_text="What it was checked against.", max_length=4000)),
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
                    "factor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.riskfactor"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
