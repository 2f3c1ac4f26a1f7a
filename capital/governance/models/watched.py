"""Rows that may change, and whose every change the audit log vouches for."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

from django.db import models


@contextmanager
def _writing(model: type[models.Model], ids: Iterable[int] = ()) -> Iterator[list[int]]:
    """A write to the rows with these ids. The block puts the ids of the rows that it adds in the list it is given."""
    # Imported late, because the audit log's own models are built on this module.
    from capital.governance import audit, row_states

    with audit.audited():
        row_states.note_earlier(model, row_states.hashes_of(model, list(ids)))
        added: list[int] = []
        yield added
        row_states.note_earlier(model, dict.fromkeys(added, row_states.ABSENT))


def _are_unwatched(model: Any, fields: Collection[str] | None) -> bool:
    """Whether a write to these fields of a watched model leaves its hashes as they are."""
    return fields is not None and set(fields) <= set(model.UNWATCHED_FIELDS)


class WatchedQuerySet(models.QuerySet):
    """Queries of watched rows, whose writes in bulk reach the audit log too."""

    def _ids(self) -> Iterator[int]:
        """The ids of the rows. As a generator, it reads them only once the write lock is held."""
        yield from self.values_list("pk", flat=True)

    def update(self, **values: Any) -> int:
        if _are_unwatched(self.model, values):
            return super().update(**values)
        with _writing(self.model, self._ids()):
            return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        with _writing(self.model, self._ids()):
            return super().delete()

    delete.queryset_only = True  # type: ignore[attr-defined]

    def bulk_create(self, *args: Any, **kwargs: Any) -> list[Any]:
        with _writing(self.model) as added:
            rows = super().bulk_create(*args, **kwargs)
            added += [row.pk for row in rows]
        return rows


class Watched(models.Model):
    """A table whose rows decide a figure or a right, and may be changed or deleted.

    Write to it through Django as to any other. The hashes of the rows that a transaction changed are logged at its
    end, so `atrisk audit` finds a row that was written in any other way. Put a loop of writes inside one
    `audit.audited()`, or each write makes an entry of its own.
    """

    UNWATCHED_FIELDS: ClassVar[tuple[str, ...]] = ()
    """The fields that decide nothing, and so are left out of the row's hash."""

    objects = WatchedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save_base(self, *args: Any, **kwargs: Any) -> None:
        if _are_unwatched(type(self), kwargs.get("update_fields")):
            super().save_base(*args, **kwargs)
            return
        stored_ids = [] if self.pk is None else [self.pk]
        with _writing(type(self), stored_ids) as added:
            super().save_base(*args, **kwargs)
            if not stored_ids:
                added.append(self.pk)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        with _writing(type(self), [self.pk]):
            return super().delete(*args, **kwargs)
