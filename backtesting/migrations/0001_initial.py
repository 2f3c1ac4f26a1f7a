from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="ExceptionNote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("market", "Market move beyond the model's confidence"),
                            ("model", "Weakness of the model"),
                            ("intraday", "Intraday trading"),
                            ("valuation", "Valuation adjustment"),
                            ("data", "Wrong or missing data"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "commentary",
                    models.TextField(
                        help_text="What happened. It goes into the letter and the reports.", max_length=4000
                    ),
                ),
                (
                    "notified",
                    models.DateField(
                        blank=True,
                        help_text="Leave it empty until the letter has been sent.",
                        null=True,
                        verbose_name="Supervisor notified on",
                    ),
                ),
                ("written", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Exclusion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(help_text="The day of the P&L.")),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("both", "Hypothetical and actual"),
                            ("hypothetical", "Hypothetical only"),
                            ("actual", "Actual only"),
                            ("none", "Neither: undo an earlier exclusion"),
                        ],
                        default="both",
                        max_length=20,
                    ),
                ),
                (
                    "reason",
                    models.TextField(
                        help_text="The supervisor's permission, with its reference. It is printed on the report."
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SuppliedFigure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.CharField(max_length=20)),
                ("item", models.CharField(max_length=40)),
                ("day", models.DateField()),
                (
                    "portfolio",
                    models.CharField(
                        blank=True,
                        help_text="Or the factor of a stress loss. Empty for the whole entity.",
                        max_length=200,
                    ),
                ),
                (
                    "amount",
                    models.FloatField(
                        help_text="In the entity's currency, gains positive. Empty withdraws the figure.", null=True
                    ),
                ),
                ("loaded", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["-day", "-pk"],
            },
        ),
    ]
