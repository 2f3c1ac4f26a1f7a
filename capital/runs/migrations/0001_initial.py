import django.db.models.deletion
import django.utils.timezone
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
            name="DayResult",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                (
                    "summary",
                    models.JSONField(
                        help_text="The entity's figures, the hashes of their inputs and the engine's version."
                    ),
                ),
                (
                    "book",
                    models.ForeignKey(
                        help_text="Pins the versions of all inputs.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="governance.blob",
                    ),
                ),
                (
                    "details",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="results", to="governance.legalentity"
                    ),
                ),
                (
                    "factors",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "vectors",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
            ],
            options={
                "verbose_name": "daily result",
                "ordering": ["-day", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="InputRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.CharField(editable=False, max_length=40)),
                ("values", models.JSONField(default=dict, editable=False)),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="input_rows",
                        to="governance.legalentity",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="BalanceRow",
            fields=[],
            options={
                "verbose_name": "solvency figure",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="BenchmarksRow",
            fields=[],
            options={
                "verbose_name": "benchmark weight",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="BidAskRow",
            fields=[],
            options={
                "verbose_name": "bid-ask spread",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="BudgetsRow",
            fields=[],
            options={
                "verbose_name": "risk budget",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="BusinessRisksRow",
            fields=[],
            options={
                "verbose_name": "business risk",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="CashFlowsRow",
            fields=[],
            options={
                "verbose_name": "scheduled amount",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="CorrelationsRow",
            fields=[],
            options={
                "verbose_name": "risk correlation",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="CounterpartiesRow",
            fields=[],
            options={
                "verbose_name": "counterparty",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="FrtbFactorsRow",
            fields=[],
            options={
                "verbose_name": "FRTB factor",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="LiabilitiesRow",
            fields=[],
            options={
                "verbose_name": "liability cash flow",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="LinesRow",
            fields=[],
            options={
                "verbose_name": "line of business",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="NotionalWeightsRow",
            fields=[],
            options={
                "verbose_name": "notional weight",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="ObligorsRow",
            fields=[],
            options={
                "verbose_name": "obligor",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="OperationalEventsRow",
            fields=[],
            options={
                "verbose_name": "operational event type",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="PerformanceRow",
            fields=[],
            options={
                "verbose_name": "revenue and cost line",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="ScenarioLossesRow",
            fields=[],
            options={
                "verbose_name": "scenario loss",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="ScenariosRow",
            fields=[],
            options={
                "verbose_name": "stress scenario line",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="StopLossesRow",
            fields=[],
            options={
                "verbose_name": "stop-loss",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="TreatiesRow",
            fields=[],
            options={
                "verbose_name": "reinsurance treaty",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="TrianglesRow",
            fields=[],
            options={
                "verbose_name": "claims triangle cell",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="YearSettingsRow",
            fields=[],
            options={
                "verbose_name": "one-year setting",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="ParameterSet",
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
                    "values",
                    models.JSONField(default=dict, editable=False, help_text="Those that differ from the defaults."),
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PnlSplit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "content",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "result",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="pnl_split", to="runs.dayresult"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PositionResult",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "content",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.blob"
                    ),
                ),
                (
                    "result",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="by_position", to="runs.dayresult"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("title", models.CharField(max_length=200)),
                (
                    "purpose",
                    models.CharField(
                        help_text="The hash of its first step. Only one run for it is under way.", max_length=64
                    ),
                ),
                (
                    "queued",
                    models.BooleanField(help_text="Workers run it. Otherwise the command that started it does."),
                ),
                (
                    "is_long",
                    models.BooleanField(
                        default=False, help_text="It has a queue of its own, so that no close waits for it."
                    ),
                ),
                (
                    "progress",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("stage", models.PositiveIntegerField(default=0)),
                ("outcome", models.TextField(blank=True, help_text="What came of it, or why it failed.")),
                (
                    "link",
                    models.CharField(blank=True, help_text="The page that shows what came of it.", max_length=200),
                ),
                ("started", models.DateTimeField(auto_now_add=True)),
                ("ended", models.DateTimeField(null=True)),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="runs", to="governance.legalentity"
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="RequestKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(db_index=True, max_length=100)),
                ("request", models.TextField()),
                (
                    "run",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run"),
                ),
            ],
        ),
        migrations.AddField(
            model_name="dayresult",
            name="run",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="results", to="runs.run"),
        ),
        migrations.CreateModel(
            name="Step",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stage", models.PositiveIntegerField()),
                ("title", models.CharField(max_length=200)),
                ("action", models.CharField(max_length=100)),
                ("arguments", models.JSONField()),
                (
                    "progress",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "touched",
                    models.DateTimeField(
                        default=django.utils.timezone.now,
                        help_text="When it was last sent, or its worker last showed life.",
                    ),
                ),
                (
                    "output",
                    models.BinaryField(
                        help_text="Held for a later step of the run, and dropped when the run ends.", null=True
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="runs.run"),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="StressWindow",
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
                    "start",
                    models.DateField(help_text="The first stress scenario. The parameters give the window's length."),
                ),
                (
                    "is_frtb",
                    models.BooleanField(
                        default=False, help_text="Otherwise it is for stressed VaR.", verbose_name="For the FRTB"
                    ),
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="YearModel",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("tables", models.JSONField()),
                (
                    "editors",
                    models.JSONField(default=list, help_text="The users who changed them since the last approval."),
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Challenger",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(help_text="As it appears in comparisons.", max_length=100)),
                ("values", models.JSONField(default=dict, editable=False)),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="challengers",
                        to="governance.legalentity",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [models.UniqueConstraint(fields=("entity", "name"), name="one_challenger_per_name")],
            },
        ),
        migrations.AddIndex(
            model_name="inputrow",
            index=models.Index(fields=["entity", "table"], name="runs_inputr_entity__224ec6_idx"),
        ),
        migrations.AddIndex(
            model_name="dayresult",
            index=models.Index(fields=["entity", "day"], name="runs_dayres_entity__2eb2ce_idx"),
        ),
        migrations.AddIndex(
            model_name="step",
            index=models.Index(fields=["run", "stage", "progress"], name="runs_step_run_id_f9d82c_idx"),
        ),
    ]
