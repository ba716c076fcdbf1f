"""What a reader notices on its way. It outlasts a refusal, so that `cfp inspect` can show it."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Column(NamedTuple):
    """`number` counts from 1. `holds` says what kind of values it has."""

    number: int
    title: str
    holds: str
    samples: list[str]


@dataclass
class Findings:
    """Every remark is a warning. Those on rivals and on what was set aside are also kept apart."""

    warnings: list[str] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    roles: dict[int, str] = field(default_factory=dict)  # by column, from 0

    def doubt(self, text: str) -> None:
        self.warnings.append(text)

    def rival(self, text: str) -> None:
        """Another reading that is nearly as likely. `text` names the option that picks it."""
        self.rivals.append(text)
        self.doubt(text)

    def skip(self, text: str) -> None:
        self.set_aside.append(text)
        self.doubt(text)

    def absorb(self, other: "Findings") -> None:
        self.warnings += other.warnings
        self.rivals += other.rivals
        self.set_aside += other.set_aside
