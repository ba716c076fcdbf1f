"""Keeps each finished run in a file of its own, so that a campaign can go on where it stopped."""

import json
from contextlib import suppress
from pathlib import Path

from cfp.comparison.planned_run import PlannedRun
from cfp.core.comparison.records import RunRecord, record_to_dict
from cfp.core.version import FORMAT_VERSION, VERSION
from cfp.io import atomic

# This release could prove a false optimum in trips, so those of its runs are made again.
_UNSOUND_IN_TRIPS = "0.2.0"


class Journal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def saved(self, planned: PlannedRun) -> RunRecord | None:
        """None if the run is still to be made: it is missing, damaged, or failed last time."""
        from cfp.io.comparisons import record_from

        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
            content = json.loads(self._path(planned).read_bytes())
            if content.get("version") == _UNSOUND_IN_TRIPS and _counts_trips(planned):
                return None
            record = record_from(content["run"])
            return None if record.status == "failed" else record
        return None

    def save(self, planned: PlannedRun, record: RunRecord) -> None:
        content = {
            "format_version": FORMAT_VERSION,
            "version": VERSION,
            "run": record_to_dict(record),
        }
        atomic.write(self._path(planned), json.dumps(content))

    def discard(self, plan: list[PlannedRun]) -> None:
        with suppress(OSError):
            for planned in plan:
                self._path(planned).unlink(missing_ok=True)
            self.folder.rmdir()

    def _path(self, planned: PlannedRun) -> Path:
        return self.folder / f"{planned.key[:32]}.json"


def _counts_trips(planned: PlannedRun) -> bool:
    return planned.case.keywords.get("count") == "trips"
