"""Puts the role-aware admin site in place of Django's."""

from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "capital.governance.admin_site.RoleAdminSite"
