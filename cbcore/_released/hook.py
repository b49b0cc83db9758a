"""The import hook that puts the released names back."""

import sys
import warnings
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from cbcore._released.table import GONE_MODULES, MOVED_MODULES, RENAMED, RETIRED


def _warn(old: str, successor: str, depth: int) -> None:
    """`depth` lays the warning on the program's own line, where Python shows it by default."""
    warnings.warn(f"{old} is kept only for released programs. Use {successor}.", DeprecationWarning, stacklevel=depth)


def _found(module: str, name: str, depth: int = 3) -> Any:
    """What a released name stands for. A retired one is in the file here that is named after its package."""
    old = f"{module}.{name}"
    if name in RENAMED.get(module, ()):
        _warn(old, RENAMED[module][name], depth)
        return resolve_name(RENAMED[module][name])
    if name in RETIRED.get(module, ()):
        _warn(old, RETIRED[module][name], depth)
        return getattr(import_module(f"cbcore._released.{module.split('.')[1]}"), name.rpartition(".")[2])
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _Member:
    """A retired method or property."""

    def __init__(self, module: str, name: str) -> None:
        self.module, self.name = module, name

    def __get__(self, instance: object, owner: type) -> Any:
        return _found(self.module, self.name, depth=4).__get__(instance, owner)

    def __set__(self, instance: object, value: Any) -> None:
        found = _found(self.module, self.name, depth=4)
        if not isinstance(found, property):
            raise AttributeError(f"{self.name} cannot be set")
        found.__set__(instance, value)


def _restore(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_found, module.__name__)
    for name in RETIRED.get(module.__name__, ()):
        owner, _, member = name.rpartition(".")
        if owner:
            setattr(getattr(module, owner), member, _Member(module.__name__, name))


class _LivingModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _restore(module)


class Finder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if fullname in MOVED_MODULES or fullname in GONE_MODULES:
            return ModuleSpec(fullname, self)
        spec = PathFinder.find_spec(fullname, path) if fullname in RENAMED or fullname in RETIRED else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _LivingModule(fullname, spec.loader.path)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if successor := MOVED_MODULES.get(module.__name__):
            _warn(module.__name__, successor, depth=3)
            sys.modules[module.__name__] = import_module(successor)
        else:
            _restore(module)


def install() -> None:
    sys.meta_path.insert(0, Finder())
