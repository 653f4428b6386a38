"""What a sweep's figures depend on, part by part, so that it can say why it will not resume."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ictourney.play.study import Study
from ictourney.support.memo import Once
from ictourney.support.plugins.identity import Imports, UnknowableError, digest_of
from ictourney.tournaments.provenance import plain, versions


class Fingerprint(NamedTuple):
    parts: dict[str, str]  # a digest for each, by words that can start a sentence's subject
    unknowable: list[str]  # clauses on the parts that cannot be compared

    @property
    def whole(self) -> str:
        return _sha256(json.dumps(self.parts, sort_keys=True))


def fingerprint(studies: Sequence[Study]) -> Fingerprint:
    texts: dict[str, list[str]] = defaultdict(list)  # by part, what each study has there
    texts["the installed versions"].append(json.dumps(versions()))
    unknowable: dict[str, None] = {}
    once = Once()  # the points share most of their objects
    for study in studies:
        settings = plain(study.scenario, with_fields=False)
        texts["the settings"].append(json.dumps([settings, study.engine]))
        texts["the input files"].append(json.dumps(study.inputs))
        for part, thing in _objects(study, once):
            try:
                texts[part].append(once(partial(digest_of, thing), digest_of, thing))
            except UnknowableError as error:
                unknowable[f"{part} holds {error}"] = None
    parts = {part: _sha256("".join(own)) for part, own in texts.items()}
    return Fingerprint(parts, list(unknowable))


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _objects(study: Study, once: Once) -> Iterator[tuple[str, object]]:
    """All that the scenario's JSON only names."""
    if network := study.files.network:
        yield "the network", network.fingerprint
        yield "the network", once(partial(json.dumps, network.attributes), network)
    yield "the groups", once(partial(json.dumps, study.files.labels), json, study.files.labels)
    for plugin in study.plugins:
        part = f'the plug-in "{plugin.name}"'
        yield part, plugin.parameters
        if source := plugin.source:  # whose text is among the input files, and is run anew for each use
            yield f"a module that {part} imports", once(partial(Imports, source.text, source.folder), source)
        else:
            yield part, plugin.origin
    for design in study.designs:
        yield f'the transform of "{design.name}"', design.transform
