"""A cache bounded in bytes, through which the points of a sweep share their costly parts."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

from ictourney.support.threads import stop_if_asked

Item = TypeVar("Item", bound=Hashable)
Value = TypeVar("Value")


class Memo:
    """Forgets the least recently used values. A key must name everything its value depends on."""

    def __init__(self, capacity: int = 256 << 20) -> None:
        self._capacity = capacity
        self._values: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()
        self._making: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()

    def find(self, key: Hashable) -> Any:
        stop_if_asked()  # all costly work passes through here
        with self._lock:
            if key not in self._values:
                return None
            self._values.move_to_end(key)
            return self._values[key][0]

    def keep(self, key: Hashable, value: Any) -> None:
        size = getattr(value, "nbytes", 0) + 1024
        with self._lock:
            self._size += size - self._values.pop(key, (None, 0))[1]
            self._values[key] = (value, size)
            while self._size > self._capacity and len(self._values) > 1:
                self._size -= self._values.popitem(last=False)[1][1]

    def making(self, key: Hashable) -> "threading.RLock":
        """Held while making something, so that a thread that wants the same waits for it."""
        with self._lock:
            return self._making.setdefault(key, threading.RLock())

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self.making(key):
            value: Value | None = self.find(key)
            if value is None:
                value = make()
                self.keep(key, value)
            return value

    def get_each(
        self, key: Hashable, items: Sequence[Item], make: Callable[[list[Item]], Sequence[Value]]
    ) -> list[Value]:
        """A value for each item, kept under the key and the item. The missing ones are made in one call."""
        with self.making(key):
            values = {item: self.find((key, item)) for item in items}
            missing = [item for item, value in values.items() if value is None]
            for item, value in zip(missing, make(missing) if missing else [], strict=True):
                values[item] = value
                self.keep((key, item), value)
        return [values[item] for item in items]


class Once:
    """Makes each thing once and keeps it. Text in a key is compared by value, and all else by identity."""

    def __init__(self) -> None:
        self._known: dict[Any, tuple[Any, Any]] = {}  # with its key, so that no id in that is used again

    def __call__(self, make: Callable[[], Value], *key: Any) -> Value:
        plain = tuple(os.fspath(part) if isinstance(part, str | os.PathLike) else id(part) for part in key)
        if plain not in self._known:
            self._known[plain] = make(), key
        return cast(Value, self._known[plain][0])
