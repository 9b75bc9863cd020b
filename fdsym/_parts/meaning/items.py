"""The factors of a product in a row, with those joined that are read as one."""

import re
from functools import lru_cache

from fdsym._parts.reading.grammar import Node, branch

#: Before a letter, these make the name of a step in that variable.
STEP_MARKS = ("Delta", "delta", "d")
DIFFERENTIALS = ("d", "partial")
_MARKS = {"times": "*", "over": "/"}


class Item:
    """`operator` is "*", "/", or "" for none."""

    __slots__ = ("atom", "is_bracket", "name", "node", "operator")

    def __init__(self, operator: str, node: Node) -> None:
        self.operator, self.node = operator, node
        self.atom = atom = node.parts[0] if node.kind == "factor" else node
        self.name = atom.text if atom.kind == "name" else ""
        #: Whether it could be the argument of the factor before it.
        self.is_bracket = not operator and atom.kind == "group"


def items_of(node: Node) -> list[Item]:
    if node.kind != "product":
        return [Item("", node)]
    items, differentials = [], False
    for part in node.parts:
        item = Item(_MARKS[part.kind], part.parts[0]) if part.kind in _MARKS else Item("", part)
        differentials = differentials or item.name in DIFFERENTIALS
        items.append(item)
    return _with_quotients(items) if differentials else items


def product_of(items: list[Item]) -> Node:
    kinds = {mark: kind for kind, mark in _MARKS.items()}
    parts = [branch(kinds[i.operator], [i.node]) if i.operator else i.node for i in items]
    return parts[0] if len(parts) == 1 else branch("product", parts)


def _with_quotients(items: list[Item]) -> list[Item]:
    """With dy/dx written as a fraction."""
    for slash, item in enumerate(items):
        if item.operator != "/":
            continue
        node = item.node
        tops = [i for i in range(max(0, slash - 3), slash) if items[i].name in DIFFERENTIALS]
        if not tops or (tops[-1] and items[tops[-1]].operator == "/"):
            continue
        end, below = slash + 1, node.parts[0] if node.kind == "group" else None
        if below is None:
            end = slash
            while end + 1 < len(items) and items[end].name in DIFFERENTIALS and items[end + 1].name:
                end += 2
            below = product_of([Item("", i.node) for i in items[slash:end]] or [Item("", node)])
        top = product_of([Item("", i.node) for i in items[tops[-1] : slash]])
        if end > slash and items_of(below)[0].name in DIFFERENTIALS:
            fraction = Item(items[tops[-1]].operator, branch("fraction", [top, below]))
            return [*items[: tops[-1]], fraction, *_with_quotients(items[end:])]
    return items


def joined(first: Item, second: Item) -> Node | None:
    """Delta x and dx as single names."""
    if first.node.kind != "name" or first.name not in STEP_MARKS:
        return None
    if second.operator or not second.name or second.name in (*STEP_MARKS, "partial", "O", "sum"):
        return None
    text = first.name + ("" if first.name == "d" and len(second.name) == 1 else " ") + second.name
    name = Node("name", (), text, first.node.start, second.atom.end)
    return name.with_suffixes(second.node.suffixes)


@lru_cache(maxsize=1024)
def step_variable(name: str) -> str | None:
    """The x of Delta x, dx, h_x or hx."""
    match = re.fullmatch(
        r"(?:Delta |delta |d )(\w+?)(?:_.*)?|d([a-z])(?:_.*)?|(?:[hk]_?|[Dd]elta_)([xyztr])", name
    )
    return match[match.lastindex or 0] if match else None


@lru_cache(maxsize=1024)
def step_likeness(name: str) -> int:
    """A tie-break where the mathematics leaves a choice: the lower, the likelier a step."""
    if step_variable(name):
        return 0
    usual = ("h", "k", "tau", "Delta", "delta", "epsilon")
    base = name.partition("_")[0]
    return 1 + usual.index(base) if base in usual else 9
