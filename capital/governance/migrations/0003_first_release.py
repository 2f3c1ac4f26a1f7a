from django.db import migrations, models

HELP_TEXT = "The release that first stored it. It keeps that release's defaults until its owner decides."


class Migration(migrations.Migration):
    dependencies = [("governance", "0002_unsent_mail")]

    # The entities that are there take the first default, and new ones the second.
    operations = [
        migrations.AddField(
            model_name="legalentity",
            name="first_release",
            field=models.CharField(default="0.1", editable=False, help_text=HELP_TEXT, max_length=10),
        ),
        migrations.AlterField(
            model_name="legalentity",
            name="first_release",
            field=models.CharField(default="0.2", editable=False, help_text=HELP_TEXT, max_length=10),
        ),
    ]
