"""What scoring has to say beside its figures. None of it holds a unit's id, since it goes on a page."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    reasons: list[str] = field(default_factory=list)  # why no lead can be called clear
    warnings: list[str] = field(default_factory=list)  # those that leave the winner standing
    notes: list[str] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)

    def check(self, fault: str | None, otherwise: str) -> None:
        (self.reasons if fault else self.passed).append(fault or otherwise)
