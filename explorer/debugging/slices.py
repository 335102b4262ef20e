"""The lines that lead to a wrong write: a backward slice of the function that holds it."""

import ast
from collections.abc import Container, Iterator

Assignment = ast.Assign | ast.AugAssign | ast.AnnAssign
Loop = ast.For | ast.While


class Slice:
    """Collects `lines` in one file.

    It goes back through the lines that `ran`, and no further than those in `checked`, which write
    to a watched matrix and were found right.
    """

    def __init__(self, tree: ast.Module, ran: Container[int], checked: Container[int]) -> None:
        self.lines: set[int] = set()
        self._ran, self._checked = ran, checked
        self._seen: set[tuple[ast.stmt, bool]] = set()
        self._statements = list(_within(tree))
        self._place = {
            child: (node, block[:index])
            for node in ast.walk(tree)
            for _, block in ast.iter_fields(node)
            if isinstance(block, list)
            for index, child in enumerate(block)
        }

    def add(self, line: int, *, values: bool) -> None:
        """This line, and what decides where it writes. With `values`, also what it writes."""
        for statement in self._at(line):
            self._add(statement, values)

    def add_partners(self, line: int) -> None:
        """The other writes to the same matrix nearby, which might have completed the step."""
        for statement in self._at(line):
            written = _names(statement, ast.Store)
            around = [s for s in self._around(statement) if isinstance(s, Loop | ast.FunctionDef)]
            for scope in around[:2]:
                for other in _within(scope):
                    if isinstance(other, Assignment) and _names(other, ast.Store) & written:
                        guard = self._place[other][0]
                        if other.lineno in self._checked or isinstance(guard, Loop):
                            self._add(other, values=False)

    def _at(self, line: int) -> list[ast.stmt]:
        holding = [s for s in self._statements if s.lineno <= line <= (s.end_lineno or 0)]
        return holding[-1:]

    def _around(self, node: ast.AST) -> Iterator[ast.stmt]:
        """The statements that hold this one, outward up to its function."""
        while node in self._place and not isinstance(node, ast.FunctionDef):
            node = self._place[node][0]
            if isinstance(node, ast.stmt):
                yield node

    def _add(self, statement: ast.stmt, values: bool) -> None:
        if (statement, values) in self._seen:
            return
        self._seen.add((statement, values))
        self.lines.add(statement.lineno)
        self.lines.update(s.lineno for s in self._around(statement) if isinstance(s, Loop))
        parts: list[ast.AST] = [statement]
        if isinstance(statement, ast.For):
            parts = [statement.iter]
        elif isinstance(statement, Assignment) and not values:
            parts = [node.slice for node in ast.walk(statement) if isinstance(node, ast.Subscript)]
        wanted = set().union(*(_names(part, ast.Load) for part in parts))
        if isinstance(statement, ast.AugAssign) and values:
            wanted |= _names(statement, ast.Store)
        for source in (s for name in wanted for s in self._reaching(statement, name)):
            if source.lineno in self._ran and source.lineno not in self._checked:
                self._add(source, values=True)

    def _reaching(self, node: ast.AST, name: str) -> Iterator[ast.stmt]:
        """The statements whose value this name may have here."""
        while node in self._place and not isinstance(node, ast.FunctionDef):
            node, earlier = self._place[node]
            for statement in reversed(earlier):
                yield from _assigning(statement, name)
                if isinstance(statement, Assignment) and _binds(statement, name):
                    return
            if isinstance(node, ast.For) and _binds(node.target, name):
                yield node
                return
            if isinstance(node, Loop):  # from the pass before
                yield from _assigning(node, name)


def _within(node: ast.AST) -> Iterator[ast.stmt]:
    return (inner for inner in ast.walk(node) if isinstance(inner, ast.stmt))


def _assigning(node: ast.AST, name: str) -> Iterator[ast.stmt]:
    return (s for s in _within(node) if isinstance(s, Assignment) and name in _names(s, ast.Store))


def _binds(node: ast.AST, name: str) -> bool:
    """Whether the name gets a whole new value."""
    names = (inner for inner in ast.walk(node) if isinstance(inner, ast.Name))
    return any(inner.id == name and isinstance(inner.ctx, ast.Store) for inner in names)


def _names(node: ast.AST, context: type) -> set[str]:
    """The names that are read, or those that are assigned to, whole or in part."""
    names = set()
    for inner in ast.walk(node):
        if isinstance(getattr(inner, "ctx", None), context):
            while isinstance(inner, ast.Subscript):
                inner = inner.value
            if isinstance(inner, ast.Name | ast.Attribute):
                names.add(ast.unparse(inner))
    return names
