"""The entries of one league: who is still in, what each chose, why the others left, and their names."""

import itertools
import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ictourney.model.markets.choices import Move
from ictourney.play.entries.folder import Entry, Submissions
from ictourney.play.entries.forfeits import LOADING, Forfeit, ForfeitError
from ictourney.play.entries.heats import Grounds, PlayedHeat, heats_on, play_heat
from ictourney.play.entries.host import Terms
from ictourney.play.entries.process import LINES_KEPT, EntryProcess
from ictourney.play.study import Entrant, Place, Study
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.support.plugins.files import SourceFile
from ictourney.support.progress import track
from ictourney.support.scratch import scratch_folder
from ictourney.support.threads import result_of, thread_count

_SETUPS_REPEATED = 2  # in which an entry chooses twice, to see whether it chooses alike
_FIRST_CHOICES = -1  # a ticket names an object of the entry in its process

# Commas join names into lists. The rest cannot stand in the name of a log file on every system.
_NOT_IN_A_NAME = re.compile(r'[,/\\:*?"<>|\x00-\x1f\x7f-\x9f\ud800-\udfff]')
_LONGEST_NAME = 60


@dataclass(eq=False)
class Candidate:
    """An entry, and what has become of it."""

    entry: Entry
    forfeit: Forfeit | None = None
    moves: dict[Place, Move] = field(default_factory=dict)
    classes: list[str] = field(default_factory=list)  # the strategies in its file, of which the last plays
    observes: bool = False
    needs_reveal: bool = False
    is_repeatable: bool = True  # as far as was seen
    printed: list[str] = field(default_factory=list)
    name: str = ""  # settled once it is known who finished

    @property
    def source(self) -> SourceFile:
        code = self.entry.code
        assert code is not None
        return SourceFile(str(code.path), code.text or "", code.sha256)

    @property
    def student(self) -> tuple[str, str | None]:
        """Her name and id, as far as a learning platform has told them."""
        return self.entry.author.student if self.entry.author else (self.name, None)

    @property
    def entrant(self) -> Entrant:
        return Entrant(self.name, self.moves)


class Roster:
    """Runs one entry on each core at a time, so that no entry loses time to another."""

    def __init__(self, study: Study, submissions: Submissions, seconds: float, scratch: Path) -> None:
        self._study = study
        self._terms = Terms.of(study, submissions.folder, seconds)
        self._given = submissions.given
        self._scratch = scratch
        self.candidates = [Candidate(entry, entry.forfeit) for entry in submissions.entries]
        self._processes: list[EntryProcess] = []
        self._starting = threading.Lock()
        self._is_closed = False

    @property
    def remaining(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.forfeit is None]

    @property
    def learners(self) -> list[Candidate]:
        return [candidate for candidate in self.remaining if self._learns(candidate)]

    def admit(self) -> None:
        """Have each entry choose in every setup, design and seat. Most faults show here, before any match."""
        with ThreadPoolExecutor(thread_count()) as pool:
            admissions = [pool.submit(self._admit, candidate) for candidate in self.remaining]
            try:
                for admission in track(admissions, "Entries choosing", len(admissions)):
                    result_of(admission)
            except BaseException:
                self.close()  # now, since leaving the pool waits for its threads
                raise
        self.candidates = [one for one in self.candidates if not _is_helper(one)]
        if not self.candidates:
            raise InputError(
                f"{self._given}: no file here defines a strategy. Write a class of ictourney.Strategy."
            )

    def grounds(self, study: Study, entrants: Sequence[Candidate]) -> Grounds:
        """For a league of the study's own strategies and these entries."""
        by_strategy = enumerate(entrants, start=len(study.players[0]))
        sources = {strategy: one.source for strategy, one in by_strategy if self._learns(one)}
        joined = replace(study, entrants=[one.entrant for one in entrants])
        return Grounds(joined, self._terms, sources, self._scratch)

    def try_matches(self, learner: Candidate, setups: Sequence[int]) -> None:
        """Play it against natural and itself, and then in the first setup again, to see if it repeats."""
        grounds = self.grounds(self._terms.study, [learner])
        (heat,) = heats_on(grounds, workers=1)
        played = play_heat(grounds, heat._replace(setups=[*setups, setups[0]]), Memo())
        take_down(played, grounds, [learner])
        if not learner.forfeit:
            first, again = ([one.digests for one in played.setups[place].designs] for place in (0, -1))
            learner.is_repeatable &= first == again

    def close(self) -> None:
        with self._starting:
            self._is_closed = True
        for process in self._processes:
            process.close()

    def _learns(self, candidate: Candidate) -> bool:
        return candidate.observes and self._study.scenario.league.contests > 1

    def _admit(self, candidate: Candidate) -> None:
        """Load one entry in a process of its own, and keep its first moves, or else its forfeit."""
        study = self._study
        process = self._start(candidate)
        process.open()
        designs = [design.name for design in study.designs]
        try:
            traits = process.ask("load", LOADING)
            candidate.classes = traits["classes"]
            candidate.observes = traits["observes"]
            candidate.needs_reveal = traits["needs_reveal"]
            for where in itertools.product(range(study.league_setups), designs, range(len(study.players))):
                place = Place(*where)
                candidate.moves[place] = _first_move(process, place)
                if place.setup < _SETUPS_REPEATED and _first_move(process, place) != candidate.moves[place]:
                    candidate.is_repeatable = False
        except ForfeitError as error:
            candidate.forfeit = error.forfeit
        process.close()
        candidate.printed = process.printed

    def _start(self, candidate: Candidate) -> EntryProcess:
        last_words = self._scratch / str(self.candidates.index(candidate))
        with self._starting:
            if self._is_closed:
                raise CancelledError
            self._processes.append(EntryProcess(candidate.source, self._terms, last_words))
            return self._processes[-1]


@contextmanager
def roster_of(study: Study, submissions: Submissions, seconds: float) -> Iterator[Roster]:
    """No process outlives the block, however it ends."""
    with scratch_folder() as scratch:
        roster = Roster(study, submissions, seconds, scratch)
        try:
            roster.admit()
            yield roster
        finally:
            roster.close()


def _first_move(process: EntryProcess, place: Place) -> Move:
    process.ask("seat", LOADING, _FIRST_CHOICES, place)
    return tuple(process.ask("choose", "in choose", _FIRST_CHOICES, 1))


def _is_helper(candidate: Candidate) -> bool:
    return candidate.entry.is_imported and candidate.forfeit is not None and candidate.forfeit.has_no_strategy


def take_down(heat: PlayedHeat, grounds: Grounds, entrants: Sequence[Candidate]) -> None:
    """Keep what the learners printed in a heat, and any forfeit."""
    for strategy, candidate in enumerate(entrants, start=len(grounds.study.players[0])):
        candidate.printed = [*candidate.printed, *heat.printed.get(strategy, ())][:LINES_KEPT]
        candidate.forfeit = heat.forfeits.get(strategy)


def give_names(candidates: Sequence[Candidate], taken: Iterable[str]) -> None:
    """Those that are still in choose first, so that their names are the same without the others."""
    used = {name.casefold() for name in taken}
    for candidate in sorted(candidates, key=_claim):
        allowed = _allowed(candidate.entry.wanted_name)
        candidate.name = allowed
        number = 1
        while candidate.name.casefold() in used:
            number += 1
            candidate.name = f"{allowed}-{number}"
        used.add(candidate.name.casefold())


def on_changed_names(candidates: Sequence[Candidate]) -> Iterator[str]:
    for candidate in candidates:
        wanted = candidate.entry.wanted_name
        if candidate.name != wanted and not candidate.entry.author:  # whose own name is shown
            why = (
                "is taken"
                if _allowed(wanted) == wanted
                else "is too long, or has a character that is not allowed"
            )
            yield f"{candidate.entry.path.name} is listed as {candidate.name}, since its own name {why}."


def _allowed(name: str) -> str:
    return _NOT_IN_A_NAME.sub("-", name)[:_LONGEST_NAME].strip() or "entry"


def _claim(candidate: Candidate) -> tuple[bool, bool]:
    """Among equals, a name that needs no change comes first."""
    wanted = candidate.entry.wanted_name
    return candidate.forfeit is not None, _allowed(wanted) != wanted
