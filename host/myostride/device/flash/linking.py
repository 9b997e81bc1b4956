"""Joins the firmware's modules into one, for a board where the heap is short.

Each module costs heap for its own names and tables, and so does each distinct name of a variable
or an attribute. Here the modules share one namespace and those names are used again and
again. Functions keep theirs, so a traceback can still be read.
"""

import ast
import itertools
import symtable
from collections.abc import Iterator, Mapping

from myostride.device.flash.slimming import origin_of, targets

_HOT_BUILTINS = {
    "abs", "bool", "bytearray", "bytes", "getattr", "int", "isinstance", "len", "max", "memoryview",
    "min", "range", "setattr", "sum",
}  # fmt: skip
# The data of MicroPython's exceptions and DMA channels, whose names the firmware may use too.
_BUILT_IN_DATA = {
    "args",
    "errno",
    "value",
    "channel",
    "count",
    "ctrl",
    "read",
    "registers",
    "write",
}


def link(sources: Mapping[str, str], apart: tuple[str, ...]) -> str:
    """One module whose `main()` does what the module "main" did. It still imports those `apart`."""
    linker = _Linker({name: text for name, text in sources.items() if name not in apart})
    linker.add("main")
    others = (each for name in apart for each in ast.parse(sources.get(name, "")).body)
    _borrow_attribute_names(linker.body, _BUILT_IN_DATA.union(*map(targets, others)))
    text = "\n".join(map(_unparse, linker.body))
    # A built-in is found only after a search of all the globals, unless it is one of them.
    used = set(_globals_read(symtable.symtable(text, "linked", "exec"))) & _HOT_BUILTINS
    return "".join(f"{name} = {name}\n" for name in sorted(used)) + text


def _unparse(statement: ast.stmt) -> str:
    """`ast.unparse` would bracket the values of `a, b = b, a`, and MicroPython make a tuple."""
    for node in ast.walk(statement):
        match node:
            case ast.Assign([ast.Tuple(), *_], ast.Tuple()):
                node.value = ast.Name(ast.unparse(node.value)[1:-1])
    return ast.unparse(statement)


def _globals_read(table: symtable.SymbolTable) -> Iterator[str]:
    yield from (symbol.get_name() for symbol in table.get_symbols() if symbol.is_global())
    for child in table.get_children():
        yield from _globals_read(child)


def _outer_functions(body: list[ast.stmt]) -> Iterator[ast.FunctionDef | ast.AsyncFunctionDef]:
    for statement in body:
        if isinstance(statement, ast.ClassDef):
            yield from _outer_functions(statement.body)
        elif isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
            yield statement


def _number_variables(function: ast.FunctionDef | ast.AsyncFunctionDef, keywords: set[str]) -> None:
    """Afterwards no variable can hide a global. A name that is passed by keyword has to stay."""
    nodes = list(ast.walk(function))
    names = [node.arg for node in nodes if isinstance(node, ast.arg)]
    names += [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    table = symtable.symtable(ast.unparse(function), function.name, "exec").get_children()[-1]
    if both := set(names) & set(_globals_read(table)):
        raise ValueError(f"{function.name} uses {both.pop()} as a variable and as a global")
    numbered = {name: f"v{i}" for i, name in enumerate(dict.fromkeys(names))}
    for node in nodes:
        if isinstance(node, ast.arg) and node.arg not in keywords:
            node.arg = numbered[node.arg]
        elif isinstance(node, ast.Name) and node.id not in keywords:
            node.id = numbered.get(node.id, node.id)


def _number_private_attributes(tree: ast.Module) -> None:
    """They are the module's own business, unless one of its classes extends another module's."""
    nodes = list(ast.walk(tree))
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    own = {"Exception", *(node.name for node in classes)}
    if any(ast.unparse(base) not in own for node in classes for base in node.bases):
        return
    in_classes = {name for node in classes for member in node.body for name in targets(member)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    stored = (node.attr for node in attributes if isinstance(node.ctx, ast.Store))
    private = (name for name in stored if name[0] == "_" and name not in in_classes)
    numbered = {name: f"_{i}" for i, name in enumerate(dict.fromkeys(private))}
    for node in attributes:
        node.attr = numbered.get(node.attr, node.attr)


def _borrow_attribute_names(body: list[ast.stmt], foreign: set[str]) -> None:
    """Data that a class sets on `self` takes the name of some top-level function or class.

    A name stays if it might mean anything else: a method, a keyword, a string for `getattr`, or
    something of an imported module's.
    """
    nodes = list(ast.walk(ast.Module(body, [])))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    members = [member for node in nodes if isinstance(node, ast.ClassDef) for member in node.body]
    kept = foreign | {name for member in members for name in targets(member)}
    kept |= {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}
    kept |= {n.arg for n in nodes if isinstance(n, ast.keyword) and n.arg}
    kept |= {getattr(node.func, "attr", "") for node in nodes if isinstance(node, ast.Call)}
    imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    kept |= {node.attr for node in attributes if ast.unparse(node).partition(".")[0] in imported}
    own = {
        node.attr
        for member in members
        for node in ast.walk(member)
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if ast.unparse(node.value) == "v0" and node.attr[0] != "_"
    }
    defined = {each.name for each in body if isinstance(each, ast.FunctionDef | ast.ClassDef)}
    spare = defined - kept - {node.attr for node in attributes}
    borrowed = dict(zip(sorted(own - kept), sorted(spare), strict=False))
    for node in attributes:
        node.attr = borrowed.get(node.attr, node.attr)


class _Linker(ast.NodeTransformer):
    """Visiting a module drops its imports of the others, and points its names at theirs."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        self.body: list[ast.stmt] = []
        self._trees = {name: ast.parse(text) for name, text in sources.items()}
        main = ast.parse("def main(): pass")
        assert isinstance(main.body[0], ast.FunctionDef)
        main.body[0].body, self._trees["main"] = self._trees["main"].body, main
        nodes = [node for tree in self._trees.values() for node in ast.walk(tree)]
        self._keywords = {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}
        self._taken = set(self._keywords)
        self._names: dict[str, dict[str, str]] = {}  # for each module, as written there: as linked
        self._numbers = itertools.count()
        self._module = ""

    def add(self, module: str) -> dict[str, str]:
        if module not in self._names:
            tree, names = self._trees[module], self._names.setdefault(module, {})
            for function in _outer_functions(tree.body):
                _number_variables(function, self._keywords)
            _number_private_attributes(tree)
            importer, self._module = self._module, module
            for statement in tree.body:
                if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                    name = statement.name
                    while statement.name in self._taken:
                        statement.name += "_"
                    self._taken.add(statement.name)
                    names[name] = statement.name
                else:
                    names.update({name: f"_{next(self._numbers)}" for name in targets(statement)})
            linked = self.visit(tree).body
            self.body += linked
            self._module = importer
        return self._names[module]

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        origin, names = origin_of(node, self._module), self._names[self._module]
        for alias in list(node.names):
            local, whole = alias.asname or alias.name, f"{origin}.{alias.name}"
            if whole in self._trees:
                names.update({f"{local}.{old}": new for old, new in self.add(whole).items()})
            elif origin in self._trees:
                names[local] = self.add(origin)[alias.name]
            else:
                continue
            node.names.remove(alias)
        return node if node.names else ast.Pass()

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = ast.Constant(0)  # MicroPython never evaluates it
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        self._refuse_hiding([node.arg])
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        assigned = (member for member in node.body if isinstance(member, ast.Assign))
        self._refuse_hiding([name for member in assigned for name in targets(member)])
        return self.generic_visit(node)

    def _refuse_hiding(self, kept: list[str]) -> None:
        for name in kept:
            if self._names[self._module].get(name, name) != name:
                raise ValueError(f"{self._module} uses {name} as a variable and as a global")

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Name(self._names[self._module].get(node.id, node.id), node.ctx)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = node.value.id if isinstance(node.value, ast.Name) else ""
        linked = self._names[self._module].get(f"{owner}.{node.attr}")
        return ast.Name(linked, node.ctx) if linked else self.generic_visit(node)
