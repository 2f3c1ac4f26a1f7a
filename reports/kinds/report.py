"""What a kind of statement declares, so that sign-off, export, packs, the API and lists need not name it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

from reports.documents.blocks import Document, Style
from reports.kinds.schema import StatementContent
from reports.kinds.stamp import RestatedFigure, Stamp

Content = TypeVar("Content", bound=StatementContent)
"""The schema of one kind of statement."""


@dataclass(frozen=True)
class HeadlineFigure(Generic[Content]):
    """One of a statement's main figures, which `close` prints and the API gives."""

    label: str
    style: Style
    read: Callable[[Content], Any]
    is_listed: bool = False
    """Whether lists of statements show it too."""


@dataclass(frozen=True)
class DocumentType(Generic[Content]):
    """One of a statement's documents. It is laid out once, and drawn as a page, a workbook and a PDF."""

    label: str
    build: Callable[[Content, Stamp], Document]


@dataclass(frozen=True)
class Attachment(Generic[Content]):
    """A file of a statement that is not a document. Both functions also take the time of the last decision on it."""

    label: str
    """What it is, in words that follow "Download"."""
    build: Callable[[Content, datetime], bytes]
    download_name: Callable[[Content, datetime], str]
    folder: str = ""
    """The folder that `export` puts it in, where its prescribed name does not say what it is."""
    remark: str = ""


class Report(Generic[Content]):
    """A kind of statement. It extends `DailyReport` or `OneYearReport`, which say how its content is built."""

    kind: str
    """The name that statements, `--report` and the API know it by."""
    label: str
    title: str
    figures: Mapping[str, HeadlineFigure[Content]]
    """The headline figures, under the names that `close --json` gives them."""
    main_figure: str
    """The name of the headline figure that stands for the whole statement."""
    documents: Mapping[str, DocumentType[Content]]
    """By their names in addresses and files. Every report has `capital`, which opens first."""
    names_kind_in_files: bool = True

    def attachments(self, content: Content) -> Mapping[str, Attachment[Content]]:
        """The further files that this statement has, by name."""
        return {}

    def why_no_attachment(self, content: Content) -> str:
        """For staff: why the statement lacks a further file that others of its kind have. Else it is empty."""
        return ""

    @property
    def listed_figures(self) -> dict[str, HeadlineFigure[Content]]:
        return {name: figure for name, figure in self.figures.items() if figure.is_listed}

    def headline(self, content: Content) -> dict[str, Any]:
        """The headline figures, with the statement's day and currency, and whether it is provisional."""
        headline = {"date": content["date"], "currency": content["context"]["entity"]["currency"]}
        for name, figure in self.figures.items():
            headline[name] = figure.read(content)
        headline["provisional"] = content["provisional"]
        return headline

    def in_a_line(self, headline: Mapping[str, Any]) -> str:
        """The main figure of a headline, with its label and currency."""
        return f"{self.figures[self.main_figure].label}: {headline[self.main_figure]:,.0f} {headline['currency']}"

    def restated_figures(self, original: Content, restatement: Content) -> list[RestatedFigure]:
        return [
            RestatedFigure(figure.label, figure.style, figure.read(original), figure.read(restatement))
            for figure in self.figures.values()
        ]
