"""Business units, the portfolios in them, and the portfolios' snapshots."""

from django.core.exceptions import ValidationError
from django.db import models

from capital.engine.book.snapshots import CASCADES, POSITIONS, VECTORS
from capital.governance.models import AppendOnly, Blob, LegalEntity, Watched


class BusinessUnit(Watched):
    """A division or a desk: a node of the tree between the entity and its portfolios."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="units")
    path = models.CharField(
        max_length=200,
        help_text="Its place in the tree, such as Markets/Equities. The units above it follow from the path.",
    )

    class Meta:
        ordering = ["entity", "path"]
        constraints = [models.UniqueConstraint(fields=["entity", "path"], name="one_unit_per_path")]

    def __str__(self) -> str:
        return self.path

    @property
    def parts(self) -> tuple[str, ...]:
        """The names in the path, from the top down."""
        names = [part.strip() for part in self.path.split("/")]
        return tuple(name for name in names if name)

    def clean(self) -> None:
        if self.path and not self.parts:
            raise ValidationError({"path": "Give the unit a name."})
        self.path = "/".join(self.parts)


class Portfolio(Watched):
    """A leaf of the tree, which holds positions."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="portfolios")
    name = models.CharField(max_length=200, help_text="As in the positions and P&L files.")
    description = models.TextField(blank=True, help_text="What it trades, for readers of the administration.")

    class Meta:
        ordering = ["entity", "name"]
        constraints = [models.UniqueConstraint(fields=["entity", "name"], name="one_portfolio_per_name")]

    def __str__(self) -> str:
        return self.name


class Placement(AppendOnly):
    """A portfolio's place in the tree from a day on. To move a portfolio, add another."""

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, related_name="placements")
    unit = models.ForeignKey(
        BusinessUnit, models.PROTECT, null=True, blank=True, help_text="Empty puts it directly under the entity."
    )
    effective = models.DateField(help_text="The first day in this unit. Earlier closes keep the earlier tree.")

    class Meta:
        verbose_name = "place in the tree"
        verbose_name_plural = "places in the tree"

    def __str__(self) -> str:
        return f"{self.portfolio} in {self.unit or 'no unit'} from {self.effective}"

    def clean(self) -> None:
        if self.unit and self.portfolio_id and self.unit.entity_id != self.portfolio.entity_id:
            raise ValidationError({"unit": "This unit belongs to another legal entity."})


class PositionSnapshot(AppendOnly):
    """A portfolio's positions or P&L vectors on a day. A correction is a further snapshot, with a higher version."""

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, related_name="snapshots")
    kind = models.CharField(
        max_length=20,
        choices=[(POSITIONS, "Positions"), (VECTORS, "P&L vectors"), (CASCADES, "FRTB vectors")],
        default=POSITIONS,
    )
    day = models.DateField()
    version = models.PositiveIntegerField()
    content = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    count = models.PositiveIntegerField("number of positions")
    runs_off = models.DateField(null=True, help_text="The day by which every position has matured, if all do.")
    loaded = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-day", "portfolio", "-version"]
        constraints = [
            models.UniqueConstraint(fields=["portfolio", "kind", "day", "version"], name="one_snapshot_per_version")
        ]

    def __str__(self) -> str:
        return f"{self.portfolio} on {self.day}, version {self.version}"
