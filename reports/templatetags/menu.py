"""The filter that gives an entity's pages, for its menu."""

from django import template

from reports.web.pages.navigation import pages_of

register = template.Library()
register.filter("pages", pages_of)
