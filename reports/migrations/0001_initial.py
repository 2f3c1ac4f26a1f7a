import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("governance", "0001_initial"),
        ("runs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "target",
                    models.CharField(
                        choices=[
                            ("own_funds", "Own funds requirement"),
                            ("model_updates", "EU MR2-B row 3: model updates/changes"),
                            ("methodology", "EU MR2-B row 4: methodology and policy"),
                            ("acquisitions", "EU MR2-B row 5: acquisitions and disposals"),
                            ("fx_movements", "EU MR2-B row 6: foreign exchange movements"),
                            ("other_flow", "EU MR2-B row 7: other"),
                        ],
                        default="own_funds",
                        help_text="A row of EU MR2-B takes risk-weighted assets out of row 2, and changes no total.",
                        max_length=40,
                        verbose_name="Adjusts",
                    ),
                ),
                (
                    "term",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("var", "VaR"),
                            ("stressed_var", "SVaR"),
                            ("irc", "IRC"),
                            ("crm", "Comprehensive risk measure"),
                            ("other", "Other"),
                        ],
                        help_text="Only for a row of EU MR2-B.",
                        max_length=20,
                        verbose_name="EU MR2-B column",
                    ),
                ),
                (
                    "amount",
                    models.FloatField(
                        help_text="In the entity's currency. To undo an adjustment, add its opposite.",
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000),
                            django.core.validators.MaxValueValidator(1000000000000000),
                        ],
                    ),
                ),
                ("first_day", models.DateField(help_text="The first statement that it applies to.")),
                ("last_day", models.DateField(help_text="The last statement that it applies to.")),
                ("reason", models.TextField(help_text="It is printed on the statement.", max_length=4000)),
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
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Analysis",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                ("day", models.DateField()),
                (
                    "content",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
                (
                    "run",
                    models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run"),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(default="market_risk", max_length=30)),
                (
                    "is_parallel",
                    models.BooleanField(default=False, help_text="Under a second regime, beside the official one."),
                ),
                ("day", models.DateField()),
                ("version", models.PositiveIntegerField()),
                ("headline", models.JSONField(help_text="The main figures, copied from the content for lists.")),
                ("sources", models.JSONField(help_text="Pins the stored inputs and results, for the evidence pack.")),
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
                    "restates",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="restatements",
                        to="reports.statement",
                    ),
                ),
            ],
            options={
                "ordering": ["-day", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="SealedFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100)),
                (
                    "certificate",
                    models.ForeignKey(
                        help_text="That it is signed with.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="governance.blob",
                    ),
                ),
                (
                    "content",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="files", to="reports.statement"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Outdated",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField()),
                ("marked", models.DateTimeField(auto_now_add=True)),
                (
                    "statement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="outdated", to="reports.statement"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.CharField(max_length=50)),
                ("name", models.CharField(max_length=255)),
                ("compressed", models.BinaryField(help_text="Emptied once the file is stored.")),
                (
                    "reading",
                    models.JSONField(
                        default=dict, help_text="The options and the mapping that the preview was made with."
                    ),
                ),
                (
                    "is_remembered",
                    models.BooleanField(default=False, help_text="The reading is that of an earlier file."),
                ),
                ("preview", models.JSONField(default=dict)),
                ("received", models.DateTimeField(auto_now_add=True)),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "run",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="upload", to="runs.run"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Night",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                (
                    "inputs",
                    models.CharField(
                        help_text="The hash of what the run started on. A failed run waits for others.", max_length=64
                    ),
                ),
                ("is_told", models.BooleanField(default=False, help_text="The run's end has been announced.")),
                ("alarm", models.TextField(blank=True, help_text="What was lacking at the deadline.")),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="nights", to="governance.legalentity"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("entity", "day"), name="one_night_per_day")],
            },
        ),
        migrations.CreateModel(
            name="RememberedReading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("shape", models.CharField(max_length=64)),
                ("reading", models.JSONField()),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("entity", "shape"), name="one_reading_per_shape")],
            },
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(
                fields=("entity", "kind", "day", "version"), name="one_statement_per_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="sealedfile",
            constraint=models.UniqueConstraint(fields=("statement", "name"), name="one_sealed_file_per_name"),
        ),
    ]
