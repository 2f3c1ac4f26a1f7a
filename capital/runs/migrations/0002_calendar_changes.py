import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("governance", "0001_initial"),
        ("runs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CalendarSetting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "effective",
                    models.DateField(
                        help_text="The first close that uses it. A day already closed makes its statement, and later ones, outdated."
                    ),
                ),
                ("reason", models.TextField(help_text="Why, for the approver and the auditor.")),
                (
                    "calendar",
                    models.CharField(
                        blank=True,
                        help_text="The calendar from then on, such as CH or XLON. Empty keeps the one in use.",
                        max_length=20,
                    ),
                ),
                (
                    "holidays",
                    models.TextField(blank=True, help_text="Days on which the firm is closed too, such as 2025-12-24."),
                ),
                (
                    "business_days",
                    models.TextField(blank=True, help_text="Holidays or weekend days on which the firm is open."),
                ),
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calendar_settings",
                        to="governance.legalentity",
                    ),
                ),
            ],
            options={
                "verbose_name": "calendar change",
            },
        ),
    ]
