import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("backtesting", "0001_initial"),
        ("governance", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="exceptionnote",
            name="author",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="exceptionnote",
            name="entity",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
            ),
        ),
        migrations.AddField(
            model_name="exclusion",
            name="approval",
            field=models.OneToOneField(
                editable=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.approval"
            ),
        ),
        migrations.AddField(
            model_name="exclusion",
            name="entity",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="governance.legalentity"
            ),
        ),
        migrations.AddField(
            model_name="suppliedfigure",
            name="entity",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="supplied", to="governance.legalentity"
            ),
        ),
        migrations.AddIndex(
            model_name="suppliedfigure",
            index=models.Index(fields=["entity", "day"], name="backtesting_entity__bb28fa_idx"),
        ),
    ]
