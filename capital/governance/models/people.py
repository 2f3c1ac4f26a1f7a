"""Users, legal entities and roles."""

from functools import cached_property
from typing import Any, ClassVar, TypedDict
from zoneinfo import available_timezones

from django.contrib.auth.models import AbstractUser, UserManager
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models

from capital.engine.core.calendar_changes import CalendarChange, calendar_with
from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import InputError
from capital.governance.models.watched import Watched, WatchedQuerySet
from capital.readers.settings import LONGEST_CODE, LONGEST_NAME, EntitySettings


class WatchedUserManager(UserManager):
    """Django's manager of users, with writes that reach the audit log."""

    use_in_migrations = False

    def get_queryset(self) -> WatchedQuerySet:
        return WatchedQuerySet(self.model, using=self._db)


class User(Watched, AbstractUser):
    """A person or a program that signs in. What it may do comes from its roles in each entity."""

    UNWATCHED_FIELDS = ("last_login",)

    objects: ClassVar[Any] = WatchedUserManager()

    class Meta:
        verbose_name = "user"
        verbose_name_plural = "users"

    def __str__(self) -> str:
        name = self.get_full_name()
        return f"{name} ({self.username})" if name else self.username


class Role(models.TextChoices):
    """A part that a user plays in a legal entity. `capital.governance.rights` says what each may do."""

    PREPARER = "preparer"
    RISK_OFFICER = "risk_officer", "Risk officer"
    SENIOR_APPROVER = "senior_approver", "Senior approver"
    ADMINISTRATOR = "administrator"
    AUDITOR = "auditor"
    REGULATOR = "regulator"


class EntityParticulars(TypedDict):
    """What a statement records of its entity."""

    code: str
    name: str
    currency: str
    calendar: str
    notice: str
    lei: str
    country: str
    consolidation: str
    accounting: str
    disclosure_months: int


class LegalEntity(Watched):
    """A bank or an insurer that reports its own capital. All data and all roles belong to one."""

    code = models.SlugField(
        max_length=LONGEST_CODE, unique=True, help_text="The stable key in addresses, books and commands."
    )
    name = models.CharField(max_length=LONGEST_NAME, help_text="As it appears on documents.")
    currency = models.CharField(max_length=3, help_text="The reporting currency, as an ISO code such as EUR.")
    calendar = models.CharField(max_length=20, help_text="TARGET, NYSE, weekdays, or a country code such as GB.")
    notice = models.CharField(
        max_length=300, blank=True, help_text="Printed on every page and document, such as a note that it is a test."
    )
    sign_off_days = models.PositiveSmallIntegerField(
        default=1, help_text="Business days that approvers have, from the day of submission."
    )
    lei = models.CharField(
        "LEI",
        max_length=20,
        blank=True,
        validators=[RegexValidator(r"^[A-Z0-9]{20}\Z", "An LEI is 20 capital letters and digits.")],
        help_text="The legal entity identifier. With the country, it is needed for the xBRL-CSV package.",
    )
    country = models.CharField(
        max_length=2,
        blank=True,
        validators=[RegexValidator(r"^[A-Z]{2}\Z", "Use an ISO code such as DE.")],
        help_text="Of the supervisor, as an ISO code such as DE.",
    )
    consolidation = models.CharField(
        max_length=20, choices=[("individual", "Individual"), ("consolidated", "Consolidated")], default="individual"
    )
    accounting = models.CharField(max_length=10, choices=[("ifrs", "IFRS"), ("gaap", "National GAAP")], default="ifrs")
    disclosure_months = models.PositiveSmallIntegerField(
        "Pillar 3 period", choices=[(3, "Quarter"), (6, "Half-year")], default=6, help_text="What EU MR3 looks back on."
    )
    requires_mfa = models.BooleanField(
        "Approvers need a second factor",
        default=False,
        help_text="They must have signed in with a code from an authenticator app.",
    )
    loads_need_approval = models.BooleanField(
        "Corrections by programs wait for approval",
        default=False,
        help_text="A change to inputs behind an approved statement waits for a second person even if it comes by"
        " atrisk load, the API or the drop folder. Otherwise it counts at once, and the next statement warns of it.",
    )
    time_zone = models.CharField(max_length=60, default="UTC", help_text="Of the nightly close, such as Europe/Berlin.")
    nightly_start = models.TimeField(
        null=True,
        blank=True,
        help_text="From when each business day is closed by itself; before noon, on the next day. Empty turns it off.",
    )
    nightly_deadline = models.TimeField(
        null=True,
        blank=True,
        help_text="When the alarm is raised if there is no statement. If it is before the start, on the next day.",
    )
    first_release = models.CharField(
        max_length=10,
        default="0.2",
        editable=False,
        help_text="The release that first stored it. It keeps that release's defaults until its owner decides.",
    )

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "legal entities"

    def __str__(self) -> str:
        return self.name

    def calendar_changes(self) -> tuple[CalendarChange, ...]:
        """The approved changes to its calendar, in the order in which they were proposed. The runs app keeps them."""
        if self.pk is None:
            return ()
        approved = self.calendar_settings.in_force().order_by("pk")
        return tuple(setting.change for setting in approved)

    @cached_property
    def business_days(self) -> Calendar:
        return calendar_with(self.calendar, self.calendar_changes())

    def settings(self) -> EntitySettings:
        """The entity as a book's settings describe it. Making them checks the values."""
        return EntitySettings(self.code, self.name, self.currency, self.calendar)

    def particulars(self) -> EntityParticulars:
        return EntityParticulars(
            code=self.code,
            name=self.name,
            currency=self.currency,
            calendar=self.calendar,
            notice=self.notice,
            lei=self.lei,
            country=self.country,
            consolidation=self.consolidation,
            accounting=self.accounting,
            disclosure_months=self.disclosure_months,
        )

    def clean(self) -> None:
        if self.time_zone not in available_timezones():
            raise ValidationError({"time_zone": "Use a name from the IANA list, such as Europe/Berlin."})
        if (self.nightly_start is None) != (self.nightly_deadline is None):
            raise ValidationError("The nightly close needs both a start and a deadline, or neither.")
        if self.code and self.name and self.currency and self.calendar:
            try:
                self.calendar = self.settings().calendar
            except InputError as error:
                raise ValidationError(error.problems) from None
