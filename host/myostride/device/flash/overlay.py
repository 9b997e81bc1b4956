"""Takes code that is not always used out of the linked firmware, into modules loaded on demand."""

import ast
from collections.abc import Mapping

from myostride.device.flash.slimming import targets


def split(text: str, home: str, overlays: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    """The module `home`, and each overlay with its roots and all that only they use.

    In `home` each root becomes a function that calls the real one, so nothing there may do
    anything else with a root.
    """
    body, lines = ast.parse(text).body, text.split("\n")

    def source(statements: list[ast.stmt]) -> str:
        spans = ((_first_line(each) - 1, each.end_lineno) for each in statements)
        return "".join(line + "\n" for first, last in spans for line in lines[first:last])

    moved = {overlay: _used_only_by(body, set(roots)) for overlay, roots in overlays.items()}
    kept = [each for each in body if not any(each in theirs for theirs in moved.values())]
    at_home = {name for statement in kept for name in _binds(statement)}
    modules, stubs = {}, ""
    for overlay, roots in overlays.items():
        package, _, module = overlay.rpartition(".")
        for root in roots:
            _check_root(root, moved[overlay], kept)
            stubs += f"def {root}(*v0):\n from {package} import {module} as v1\n"
            stubs += f" return v1.{root}(*v0)\n"
        borrowed = sorted(_reads(moved[overlay]) & at_home)
        imports = "".join(f"from {home} import {name}\n" for name in borrowed)
        modules[overlay] = imports + source(moved[overlay])
    return {home: stubs + source(kept), **modules}


def _check_root(root: str, moved: list[ast.stmt], kept: list[ast.stmt]) -> None:
    if not any(root in targets(statement) for statement in moved):
        raise ValueError(f"{root} is to be loaded on demand, but there is none")
    nodes = [node for statement in kept for node in ast.walk(statement)]
    called = {node.func for node in nodes if isinstance(node, ast.Call) and not node.keywords}
    if any(isinstance(node, ast.Name) and node.id == root and node not in called for node in nodes):
        raise ValueError(f"{root} is loaded on demand, so it can only be called")


def _used_only_by(body: list[ast.stmt], roots: set[str]) -> list[ast.stmt]:
    reads = {each: _reads([each]) for each in body}
    names: set[str] = set()
    more = roots
    while more - names:
        names |= more
        more = {name for each in body if names.intersection(targets(each)) for name in reads[each]}
    while True:
        moved = [each for each in body if targets(each) and names.issuperset(targets(each))]
        needed = {name for each in body if each not in moved for name in reads[each]}
        needed &= names - roots
        if not needed:
            return moved
        names -= needed


def _reads(statements: list[ast.stmt]) -> set[str]:
    nodes = (node for statement in statements for node in ast.walk(statement))
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}


def _binds(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return [alias.asname or alias.name for alias in statement.names]
    return targets(statement)


def _first_line(statement: ast.stmt) -> int:
    return min(node.lineno for node in [statement, *getattr(statement, "decorator_list", ())])
