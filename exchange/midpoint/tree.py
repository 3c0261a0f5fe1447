"""A B-tree of dark orders, in which a search skips every branch that cannot hold what it wants.

Orders lie by their terms and then by their limits, so those that cannot trade for one reason lie together.
Nothing here depends on the midpoint, which therefore moves for free.
"""

from bisect import bisect_right
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Final, TypeAlias, final

from exchange.midpoint.terms import Terms, adds_up, minimum_of, reach_of, size_of, terms_of
from exchange.orders import Order

WIDTH: Final = 16  # The most orders or children that a node has.
_TIGHTEN_EVERY: Final = 8  # Searches. Loose bounds only send a search to more places.

_Key: TypeAlias = tuple[bool, bool, int, int, int, int]


def _key(order: Order) -> _Key:
    return order.is_large, adds_up(order), minimum_of(order), order.leaves, reach_of(order), order.priority


@final
class Bounds:
    """What none of some orders goes beyond."""

    __slots__ = (
        "adds_up",
        "has_large",
        "largest_size",
        "least_minimum",
        "least_reach",
        "most_leaves",
        "most_reach",
        "oldest",
        "terms",
        "volume",
    )

    def __init__(self, order: Order) -> None:
        terms = terms_of(order)
        self.terms: Terms | None = terms  # None if they differ.
        self.has_large, self.adds_up, self.least_minimum, self.most_leaves = terms
        self.least_reach = self.most_reach = reach_of(order)
        self.volume: int = order.leaves
        self.largest_size = size_of(order)
        self.oldest: int = order.priority

    def cover(self, other: "Bounds") -> None:
        self.volume += other.volume
        if other.terms is None or other.terms != self.terms:
            self.terms = None
            self.has_large |= other.has_large
            self.adds_up |= other.adds_up
            if other.least_minimum < self.least_minimum:
                self.least_minimum = other.least_minimum
            if other.most_leaves > self.most_leaves:
                self.most_leaves = other.most_leaves
        if other.least_reach < self.least_reach:
            self.least_reach = other.least_reach
        if other.most_reach > self.most_reach:
            self.most_reach = other.most_reach
        if other.largest_size > self.largest_size:
            self.largest_size = other.largest_size
        if other.oldest < self.oldest:
            self.oldest = other.oldest


@final
class Node:
    """Has orders or else children, and is never empty."""

    __slots__ = ("bounds", "children", "is_loose", "orders", "splits")

    def __init__(self, orders: list[Order], children: list["Node"], splits: list[_Key]) -> None:
        self.orders = orders  # Unsorted. Each has its place here as its `slot`.
        for slot, order in enumerate(orders):
            order.slot = slot
        self.children = children
        self.splits = splits  # The key at which each child but the first begins.
        self.bounds = self._measure()
        self.is_loose = False  # Its bounds, but for the volume, still cover orders that have left.

    def add(self, order: Order, key: _Key, bounds: Bounds) -> None:
        self.bounds.cover(bounds)
        if not self.children:
            order.slot = len(self.orders)
            self.orders.append(order)
            return
        at = bisect_right(self.splits, key)
        child = self.children[at]
        child.add(order, key, bounds)
        if child.width() > WIDTH:
            self.children[at], split, upper = child.halves()
            self.children.insert(at + 1, upper)
            self.splits.insert(at, split)

    def remove(self, order: Order, key: _Key) -> None:
        self.bounds.volume -= order.leaves
        self.is_loose = True
        if not self.children:
            assert self.orders[order.slot] is order
            last = self.orders.pop()
            if last is not order:
                self.orders[order.slot], last.slot = last, order.slot
            return
        at = bisect_right(self.splits, key)
        child = self.children[at]
        child.remove(order, key)
        if not child.width():
            del self.children[at]
            if self.splits:
                del self.splits[max(at - 1, 0)]

    def width(self) -> int:
        return len(self.children or self.orders)

    def halves(self) -> tuple["Node", _Key, "Node"]:
        half, children, splits = self.width() // 2, self.children, self.splits
        if children:
            lower = Node([], children[:half], splits[: half - 1])
            return lower, splits[half - 1], Node([], children[half:], splits[half:])
        orders = sorted(self.orders, key=_key)
        return Node(orders[:half], [], []), _key(orders[half]), Node(orders[half:], [], [])

    def any_order(self) -> Order:
        return self.children[0].any_order() if self.children else self.orders[0]

    def tighten(self) -> None:
        if self.is_loose:
            self.bounds, self.is_loose = self._measure(), False

    def _measure(self) -> Bounds:
        bounds = Bounds(self.any_order())
        bounds.volume = 0  # The loops count that order too.
        for order in self.orders:
            bounds.cover(Bounds(order))
        for child in self.children:
            child.tighten()
            bounds.cover(child.bounds)
        return bounds


# Size, time, a number to settle ties between loose bounds, and what is ranked.
_Ranked: TypeAlias = tuple[int, int, int, Node | Order]


class Query:
    """Describes the orders that a search wants."""

    def wants(self, order: Order) -> bool:
        raise NotImplementedError

    def may_want(self, node: Node) -> bool:
        """False only if it wants nothing under the node."""
        raise NotImplementedError

    def wants_all(self, node: Node) -> bool:
        """True only if it wants everything under a node that it may want."""
        return False


@final
class Tree:
    """An order must be removed before its size, price, time or fills change, and added again afterwards."""

    __slots__ = ("_searches", "root")

    def __init__(self) -> None:
        self.root: Node | None = None
        self._searches = 0

    def add(self, order: Order) -> None:
        root = self.root
        if root is None:
            self.root = Node([order], [], [])
            return
        root.add(order, _key(order), Bounds(order))
        if root.width() > WIDTH:
            lower, split, upper = root.halves()
            self.root = Node([], [lower, upper], [split])

    def remove(self, order: Order) -> None:
        root = self.root
        assert root is not None
        root.remove(order, _key(order))
        while len(root.children) == 1:
            root = root.children[0]
        self.root = root if root.width() else None

    def search(self, query: Query, by_size: bool) -> Iterator[Order]:
        """The wanted orders, in size-time priority or oldest first. The tree must not change meanwhile."""
        root = self._open(query)
        if root is None:
            return
        heap: list[_Ranked] = []
        _unfold(root, query, by_size, heap)
        while heap:
            best = heappop(heap)[3]
            if isinstance(best, Order):
                yield best
            elif query.may_want(best):
                _unfold(best, query, by_size, heap)

    def holds(self, query: Query, quantity: int) -> bool:
        """Whether the wanted orders have that much left between them."""
        root = self.root
        if root is None or root.bounds.volume < quantity or self._open(query) is None:
            return False
        nodes, found, unseen = [root], 0, root.bounds.volume
        while nodes and found < quantity <= found + unseen:
            node = nodes.pop()
            for order in node.orders:
                unseen -= order.leaves
                if query.wants(order):
                    found += order.leaves
                    if found >= quantity:
                        return True
            for child in node.children:
                if not query.may_want(child):
                    unseen -= child.bounds.volume
                elif query.wants_all(child):
                    unseen -= child.bounds.volume
                    found += child.bounds.volume
                else:
                    nodes.append(child)
        return found >= quantity

    def _open(self, query: Query) -> Node | None:
        """The root, if it is worth a search. Only searches pay for bringing the bounds up to date."""
        root = self.root
        if root is None or not query.may_want(root):
            return None
        self._searches += 1
        if self._searches % _TIGHTEN_EVERY == 0:
            root.tighten()
        return root


def _unfold(node: Node, query: Query, by_size: bool, heap: list[_Ranked]) -> None:
    """A child ranks as well as its best order possibly could."""
    for order in node.orders:
        if query.wants(order):
            heappush(heap, (-size_of(order) if by_size else 0, order.priority, 0, order))
    for child in node.children:
        bounds = child.bounds
        heappush(heap, (-bounds.largest_size if by_size else 0, bounds.oldest, id(child), child))
