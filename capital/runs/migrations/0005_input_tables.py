from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0004_adjustments"),
    ]

    operations = [
        migrations.CreateModel(
            name="AssetsRow",
            fields=[],
            options={
                "verbose_name": "asset at market value",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="BusinessPlanRow",
            fields=[],
            options={
                "verbose_name": "business plan year",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="DefaultRatesRow",
            fields=[],
            options={
                "verbose_name": "default rate",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="FactorCorrelationsRow",
            fields=[],
            options={
                "verbose_name": "factor correlation",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="FundHoldingsRow",
            fields=[],
            options={
                "verbose_name": "fund holding",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="HedgesRow",
            fields=[],
            options={
                "verbose_name": "declared hedge",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="PlanStressesRow",
            fields=[],
            options={
                "verbose_name": "business plan stress",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
        migrations.CreateModel(
            name="VolatilitiesRow",
            fields=[],
            options={
                "verbose_name": "stated volatility",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("runs.inputrow",),
        ),
    ]
