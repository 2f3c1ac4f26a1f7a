from django import template

from reports.web.pages.navigation import pages_of

register = template.Library()
register.filter("pages", pages_of)
