"""What scoring has to say beside its figures. None of it holds a unit's id, since it goes on a page."""

import shlex
from dataclasses import dataclass, field


@dataclass
class Remarks:
    reasons: list[str] = field(default_factory=list)  # why no lead can be called clear
    warnings: list[str] = field(default_factory=list)  # those that leave the winner standing
    notes: list[str] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)  # that would cure the reasons, each ready to paste
    left_out: dict[str, int] = field(default_factory=dict)  # rows, by words that follow "left out"

    def check(self, fault: str | None, otherwise: str) -> None:
        (self.reasons if fault else self.passed).append(fault or otherwise)

    def leave_out(self, rows: int, why: str) -> None:
        if rows:
            self.left_out[why] = self.left_out.get(why, 0) + int(rows)

    def advise(self, *words: str) -> str:
        """Keep a flag and its value for the line to paste, and give them for a sentence."""
        flag = shlex.join(words)
        if flag not in self.flags:
            self.flags.append(flag)
        return flag
