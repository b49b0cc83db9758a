"""Values that are computed on first use and then kept."""

from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar, overload

T = TypeVar("T")


class lazy(Generic[T]):
    """`functools.cached_property` without its lock.

    On Python 3.11 that lock is shared by every instance, so one visitor would wait for another's large file. Two
    threads may now compute one value twice, which is harmless.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute
        self.__doc__ = compute.__doc__

    @overload
    def __get__(self, instance: None, owner: type) -> "lazy[T]": ...
    @overload
    def __get__(self, instance: object, owner: type) -> T: ...
    def __get__(self, instance: object, owner: type) -> "T | lazy[T]":
        if instance is None:
            return self
        return vars(instance).setdefault(self.compute.__name__, self.compute(instance))


class Kept:
    """A cache of one entry for each slot, so that it cannot grow."""

    def __init__(self) -> None:
        self._slots: dict[str, tuple[Hashable, Any]] = {}

    def __call__(self, slot: str, settings: Hashable, compute: Callable[[], T]) -> T:
        entry = self._slots.get(slot)
        if entry is None or entry[0] != settings:
            entry = self._slots[slot] = settings, compute()
        return entry[1]
