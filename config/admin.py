"""Puts the role-aware admin site in place of Django's."""

from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    """Stands in `INSTALLED_APPS` for `django.contrib.admin`."""

    default_site = "capital.governance.admin_site.RoleAdminSite"
