"""Risk factors, and the versions of their quotes."""

from dataclasses import asdict, fields

from django.core.exceptions import ValidationError
from django.db import models

from capital.engine.core.calendars import calendar_named
from capital.engine.core.errors import InputError
from capital.engine.market import factors
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.market.minor_units import MINOR_UNITS
from capital.governance.models import AppendOnly, Blob, LegalEntity, Watched


def _choices(values: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(value, value) for value in values]


def kind_choices() -> list[tuple[str, str]]:
    """The kinds of factor. Migrations refer to this function by name, so that a new kind needs no migration."""
    return _choices(factors.KINDS)


def compounding_choices() -> list[tuple[str, str]]:
    """The ways of compounding a zero rate, other than continuously."""
    return _choices(tuple(factors.COMPOUNDINGS))


def minor_unit_choices() -> list[tuple[str, str]]:
    """The minor units of currencies, each with its name."""
    return [(code, f"{code}: {unit.name} of {unit.currency}") for code, unit in MINOR_UNITS.items()]


class RiskFactor(Watched):
    """The stored definition of a risk factor. It has a column for each field of the engine's `Factor`."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="factors")
    name = models.CharField(
        max_length=factors.LONGEST_NAME,
        help_text="As in the files. An exchange rate is named by its pair: EURUSD is dollars per euro.",
    )
    kind = models.CharField(max_length=20, choices=kind_choices)
    currency = models.CharField(
        max_length=3, blank=True, help_text="What it is quoted in. Not needed for fx or volatility."
    )
    tenor = models.CharField(max_length=20, blank=True, help_text="For a point on a curve, such as 3M or 10Y.")
    unit = models.CharField(
        max_length=10,
        blank=True,
        choices=_choices(tuple(factors.UNITS)),
        help_text="Rates and volatilities must state it.",
    )
    shock = models.CharField(
        max_length=10,
        blank=True,
        choices=_choices(factors.SHOCKS),
        help_text="Empty is absolute for rates, else relative.",
    )
    simulated = models.BooleanField(
        default=False, help_text="Its history is made up. Every statement using it says so."
    )
    index = models.CharField(
        max_length=factors.LONGEST_NAME,
        blank=True,
        help_text="For an equity, the factor that gives its general risk in COREP. An index names itself.",
    )
    curve = models.CharField(
        max_length=factors.LONGEST_NAME,
        blank=True,
        help_text="The rate or spread curve it is a point of. Rates without one form their currency's discount curve.",
    )
    frequency = models.PositiveSmallIntegerField(null=True, blank=True, help_text="Coupons a year behind a par yield.")
    surface = models.CharField(
        max_length=factors.LONGEST_NAME,
        blank=True,
        help_text="The volatility surface it is a point of; the tenor is the expiry.",
    )
    moneyness = models.FloatField(
        null=True,
        blank=True,
        help_text="On a surface: strike over spot, or for rates the strike less the forward in bp.",
    )
    proxy = models.CharField(
        max_length=factors.LONGEST_NAME, blank=True, help_text="The factor whose moves stand in before its first quote."
    )
    implied = models.CharField(
        max_length=factors.LONGEST_NAME, blank=True, help_text="The volatility factor that is its implied volatility."
    )
    calendar = models.CharField(
        max_length=factors.LONGEST_NAME,
        blank=True,
        help_text="The days on which it is quoted, such as JP or XLON, if they are not the entity's.",
    )
    compounding = models.CharField(
        max_length=20, blank=True, choices=compounding_choices, help_text="Of a zero rate. Empty is continuous."
    )
    minor_unit = models.CharField(
        max_length=3,
        blank=True,
        choices=minor_unit_choices,
        help_text="For a price that is quoted in a fraction of its currency. Strikes on it are written the same way.",
    )

    class Meta:
        ordering = ["entity", "name"]
        constraints = [models.UniqueConstraint(fields=["entity", "name"], name="one_factor_per_name")]

    def __str__(self) -> str:
        return f"{self.name} (simulated)" if self.simulated else self.name

    def definition(self) -> Factor:
        """The factor as the engine takes it. Making it checks the values and fills in the defaults."""
        return Factor(**{field.name: getattr(self, field.name) for field in fields(Factor)})

    def define_as(self, factor: Factor) -> None:
        """Copies the factor's fields to this row, without saving it."""
        for name, value in asdict(factor).items():
            setattr(self, name, value)

    def clean(self) -> None:
        if not (self.entity_id and self.name and self.kind):
            return  # The form reports the missing fields.
        others = RiskFactor.objects.filter(entity=self.entity).exclude(pk=self.pk).exclude(name=self.name)
        if others.filter(name__iexact=self.name).exists():
            raise ValidationError("Another factor has this name, but for its capitals.")
        try:
            if self.calendar:
                self.calendar = calendar_named(self.calendar).name
            # The way through the engine's record fills in the defaults.
            self.define_as(self.definition())
            # Making the set checks that the factors fit together, such as the points of a curve.
            FactorSet([self.definition(), *(other.definition() for other in others)])
        except InputError as error:
            raise ValidationError(error.problems) from None


class MarketDataVersion(AppendOnly):
    """The quotes that one load added or corrected. The history at a version is all versions up to it."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="market_versions")
    number = models.PositiveIntegerField()
    quotes = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    added = models.PositiveIntegerField(help_text="Quotes for days that had none.")
    corrected = models.PositiveIntegerField(help_text="Quotes that replace an earlier value.")
    first_day = models.DateField()
    last_day = models.DateField()
    loaded = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["entity", "-number"]
        constraints = [models.UniqueConstraint(fields=["entity", "number"], name="one_market_version_per_number")]

    def __str__(self) -> str:
        return f"Market data, version {self.number}"


class PartRead(AppendOnly):
    """The warnings from reading one part of any input table, such as a snapshot or a factor's quotes for some days.

    A later row for the same days takes its place, and one with no warnings ends them.
    """

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="parts_read")
    table = models.CharField(max_length=50)
    name = models.TextField(blank=True, help_text="The portfolio or factor. Empty for a whole table.")
    first_day = models.DateField()
    last_day = models.DateField()
    warnings = models.JSONField()
    loaded = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "reading of an input"
        verbose_name_plural = "readings of inputs"

    def __str__(self) -> str:
        return f"{self.table} {self.name}".strip()
