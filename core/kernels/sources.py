"""Finds the source files that a module is made from, by reading its imports."""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from strandline import HOME_FOLDER


@cache
def fingerprint(file: Path, package: str) -> str:
    """A hash that changes when the source does, in `file` or in any core module that it imports, directly or not."""
    contents = [each.read_bytes() for each in source_files(file, package)]
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:12]


def source_files(file: Path, package: str) -> list[Path]:
    """`file`, which is a module of `package`, and the core modules that it imports, directly or not."""
    found = {file.resolve()}
    waiting = [(file, package)]
    while waiting:
        for name in imported_names(*waiting.pop()):
            module = _core_module(name)
            if module is not None and module[0] not in found:
                found.add(module[0])
                waiting.append(module)
    return sorted(found)


@cache
def imported_names(file: Path, package: str) -> frozenset[str]:
    """The absolute dotted names that a module of `package` imports anywhere. `from a import b` gives a and a.b."""
    names: set[str] = set()
    for statement in _statements(ast.parse(file.read_bytes())):
        if isinstance(statement, ast.Import):
            names.update(alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            parent = resolve_name("." * statement.level + (statement.module or ""), package)
            names.add(parent)
            names.update(f"{parent}.{alias.name}" for alias in statement.names)
    return frozenset(names)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement at any depth. This is several times quicker than `ast.walk`, which visits expressions too."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for statement in getattr(node, block, ()):
            yield statement
            yield from _statements(statement)


@cache
def _core_module(name: str) -> tuple[Path, str] | None:
    """The file and the package of the core module with this name, or None if it names anything else."""
    parts = name.split(".")
    if parts[:2] != ["strandline", "core"]:
        return None
    path = HOME_FOLDER.joinpath(*parts[1:])
    if (path / "__init__.py").is_file():
        return path / "__init__.py", name
    if path.with_suffix(".py").is_file():
        return path.with_suffix(".py"), name.rpartition(".")[0]
    return None
