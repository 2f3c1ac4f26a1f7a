from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="adjustment",
            name="target",
            field=models.CharField(
                choices=[
                    ("own_funds", "Own funds requirement"),
                    ("risks_not_in_var", "Add-on for risks not in VaR"),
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
    ]
