"""A country's code now stands for its bank holidays. An entity that is already stored keeps its days, by their name."""

from typing import Any

from django.db import migrations

from capital.engine.core.calendars import name_of_first_days


def name_the_days_in_use(apps: Any, schema_editor: Any) -> None:
    entities = apps.get_model("governance", "LegalEntity").objects.using(schema_editor.connection.alias)
    for entity in entities.all():
        entities.filter(pk=entity.pk).update(calendar=name_of_first_days(entity.calendar))


class Migration(migrations.Migration):
    dependencies = [("runs", "0002_calendar_changes")]

    operations = [migrations.RunPython(name_the_days_in_use)]
