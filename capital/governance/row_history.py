"""Replays what the audit log says of the watched rows, and compares the outcome with the rows that are stored."""

from collections.abc import Iterator
from contextlib import suppress

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist

from capital.engine.core.findings import listed
from capital.governance import row_states
from capital.governance.models import AuditEntry
from capital.governance.row_states import ABSENT, Hashes, Transition

ROWS_NAMED = 5


def _rows_in_words(label: str, ids: list[int]) -> str:
    """Such as "row 7 (SPX) of marketdata.riskfactor"."""
    if len(ids) > 1:
        return f"rows {listed([str(row_id) for row_id in sorted(ids)], ROWS_NAMED)} of {label}"
    # The row may be gone, or be altered so that it has no name.
    with suppress(ObjectDoesNotExist, LookupError, AttributeError):
        return f"row {ids[0]} ({apps.get_model(label)._base_manager.get(pk=ids[0])}) of {label}"
    return f"row {ids[0]} of {label}"


class RowHistory:
    """What the watched rows should be, after the audit entries that have been replayed so far."""

    def __init__(self) -> None:
        self._expected: dict[str, Hashes] = {}
        """It has a model's label from that model's starting point on."""
        self._overwritten: list[str] = []

    def replay(self, entry: AuditEntry, watched: list[str], transitions: list[Transition]) -> None:
        """Takes in a verified entry: the models whose watch it starts, and the changes that it records."""
        for label in watched:
            self._expected.setdefault(label, {})
        for transition in transitions:
            if transition["model"] in self._expected:
                self._apply(transition, entry)

    def _apply(self, transition: Transition, entry: AuditEntry) -> None:
        label = transition["model"]
        expected = self._expected[label]
        before = {}
        for id_text, row_hash in transition["after"].items():
            row_id = int(id_text)
            before[row_id] = expected.pop(row_id, ABSENT)
            if row_hash != ABSENT:
                expected[row_id] = row_hash
        if row_states.joint_hash(before) != transition["before"]:
            self._overwritten.append(
                f"Audit entry {entry.sequence} of {entry.time:%Y-%m-%d} wrote over something that had been altered"
                f" outside AtRisk, in {_rows_in_words(label, list(before))}."
            )

    def problems(self) -> Iterator[str]:
        """What was done to the watched rows behind the application's back."""
        yield from self._overwritten
        labels = row_states.watched_labels()
        for label in labels:
            if label in self._expected:
                yield from self._differences(label)
        unstarted = [label for label in labels if label not in self._expected]
        if any(apps.get_model(label)._base_manager.exists() for label in unstarted):
            yield f"The audit log has no sound starting point for the rows of {listed(unstarted)}."

    def _differences(self, label: str) -> Iterator[str]:
        expected = self._expected[label]
        stored = row_states.stored_hashes(label)
        ids_by_fault = {
            "Changed": [row_id for row_id in stored if row_id in expected and stored[row_id] != expected[row_id]],
            "Removed": [row_id for row_id in expected if row_id not in stored],
            "Added": [row_id for row_id in stored if row_id not in expected],
        }
        for fault, ids in ids_by_fault.items():
            if ids:
                yield f"{fault} outside AtRisk: {_rows_in_words(label, ids)}."
