"""List cbcore's names and their arguments. At a release: python -m tests.released > tests/fixtures/released.txt"""

import ast
import inspect
import pkgutil
from enum import Enum
from importlib import import_module

import cbcore


def arguments(thing):
    """In order, with = after an optional one and * before one that must be named. None if it takes none of its own."""
    is_class = inspect.isclass(thing) and not issubclass(thing, Enum)
    is_class = is_class and getattr(thing.__init__, "__module__", "").startswith("cbcore")
    if not (is_class or inspect.isfunction(thing) or inspect.ismethod(thing)):
        return None
    return [
        f"{'*' if one.kind is one.KEYWORD_ONLY else ''}{one.name}{'' if one.default is one.empty else '='}"
        for one in inspect.signature(thing).parameters.values()
        if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD) and not one.name.startswith("_")
    ]


def members(owner):
    own = [base for base in owner.__mro__ if base.__module__.startswith("cbcore")]
    return {name for base in own for name in (*vars(base), *inspect.get_annotations(base)) if name[0] != "_"}


def defined_in(module):
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names = (one for one in ast.walk(node) if isinstance(one, ast.Name))
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (one.id for one in names if any(one in ast.walk(target) for target in targets))


def entry(name, thing):
    found = arguments(thing)
    return name if found is None else f"{name}({','.join(found)})"


def listing(module):
    for name in (name for name in defined_in(module) if name[0] != "_"):
        yield entry(name, thing := getattr(module, name))
        if inspect.isclass(thing):
            yield from (entry(f"{name}.{member}", getattr(thing, member, None)) for member in sorted(members(thing)))


if __name__ == "__main__":
    for found in pkgutil.walk_packages(cbcore.__path__, "cbcore."):
        if not found.name.endswith("__main__") and (entries := list(listing(import_module(found.name)))):
            print(found.name, *entries)
