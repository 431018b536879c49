"""What expressions and constraints share: a tree of operators, which prints and pickles at any depth."""

from __future__ import annotations

from typing import Any, SupportsIndex, TypeAlias

from ._number import Leaf

# The most nodes that are printed; the rest is `...`. Written out, a tree with shared parts can have any size.
_MOST_NODES = 150
# Each of these nodes is an unknown of its own, so a pickle must keep its identity.
_UNKNOWNS = ("variable", "interval")

# The levels of precedence, loosest first.
_RELATION, _FORMULA, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(7)
_INFIX = {
    **dict.fromkeys(["==", "!=", "<=", ">=", "<", ">"], _RELATION),
    **dict.fromkeys("&|", _FORMULA),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
    "**": _POWER,
}


class Tree:
    """An operator's name, and its arguments."""

    __slots__ = ("_args", "_op")
    _op: str
    _args: tuple[Tree | Leaf, ...]

    def _label(self) -> str:
        return self._op

    def __repr__(self) -> str:
        return _show(self)

    def __reduce_ex__(self, protocol: SupportsIndex, /) -> str | tuple[Any, ...]:
        """`pickle` and `copy` recurse, and a long sum is a deep tree. So they get a flat list."""
        if self._op in _UNKNOWNS:
            return super().__reduce_ex__(protocol)
        return _unflattened, (_flattened(self),)


# A number or an unknown; or a node's class, its operator, and the positions of its arguments in the same list.
_Entry: TypeAlias = "Tree | Leaf | tuple[type[Tree], str, tuple[int, ...]]"


def _flattened(root: Tree) -> list[_Entry]:
    """Each node once, after its arguments."""
    entries: list[_Entry] = []
    positions: dict[int, int] = {}
    stack: list[tuple[Tree | Leaf, bool]] = [(root, False)]
    while stack:
        node, has_arguments = stack.pop()
        if id(node) in positions:
            continue
        if not isinstance(node, Tree) or node._op in _UNKNOWNS:
            entries.append(node)
        elif has_arguments:
            entries.append((type(node), node._op, tuple(positions[id(argument)] for argument in node._args)))
        else:
            stack.append((node, True))
            stack.extend((argument, False) for argument in node._args)
            continue
        positions[id(node)] = len(entries) - 1
    return entries


def _unflattened(entries: list[_Entry]) -> Tree | Leaf:
    """The inverse of `_flattened`. Pickles name this function."""
    nodes: list[Tree | Leaf] = []
    for entry in entries:
        if isinstance(entry, tuple):
            kind, op, positions = entry
            entry = kind.__new__(kind)
            entry._op, entry._args = op, tuple(nodes[position] for position in positions)
        nodes.append(entry)
    return nodes[-1]


def _show(root: Tree) -> str:
    budget = _MOST_NODES

    def operand(node: Tree | Leaf, least: int) -> str:
        nonlocal budget
        budget -= 1
        text, level = written(node) if budget > 0 else ("...", _ATOM)
        return text if level >= least else f"({text})"

    def written(node: Tree | Leaf) -> tuple[str, int]:
        if not isinstance(node, Tree):
            text = str(node).removesuffix("/1")
            return text, _PRODUCT if "/" in text else _SIGN if text.startswith("-") else _ATOM
        op, arguments = node._op, node._args
        if op in ("variable", "complex_variable"):
            return node._label(), _ATOM
        if op in _INFIX:
            level = _INFIX[op]
            # The right one first, so that a long sum shows its last terms.
            right = operand(arguments[1], level + 1)
            left = operand(arguments[0], level + (level in (_POWER, _FORMULA)))
            return (f"{left}{op}{right}" if level >= _PRODUCT else f"{left} {op} {right}"), level
        if op in ("neg", "~"):
            return ("-" if op == "neg" else op) + operand(arguments[0], _SIGN), _SIGN
        name, *order = op.split()
        inside = [*order, *(operand(argument, _RELATION) for argument in arguments[:_MOST_NODES])]
        return (f"{name}({', '.join(inside)})" if inside else name), _ATOM

    return operand(root, _RELATION)
