"""Where the panes stand, and how large each is, worked out from what they have to show."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from textual.geometry import Region

_WIDEST, _TALLEST = 72, 45  # what a pane needs beyond these does not count against the others
_VIEW_ROWS = 4  # fewer are no use to a view


class Need(NamedTuple):
    widths: Sequence[int]  # of its lines
    wrapping: int = 0  # how many of them, from the first, wrap
    weight: float = 1
    takes_spare: bool = False
    is_optional: bool = False  # it gets only the rows that no other pane needs

    @property
    def width(self) -> int:
        if self.takes_spare:
            return self.widths[0]
        if self.wrapping == len(self.widths):
            return min(_WIDEST, max(self.widths))
        ordered = sorted(self.widths)
        return min(_WIDEST, max(ordered[len(ordered) * 9 // 10], *self.widths[:2]))

    @property
    def least_width(self) -> int:
        return self.widths[0] * 2 // 3

    def rows(self, width: int) -> int:
        return len(self.widths) + sum(
            min(12, (each - 1) // max(1, width - 3)) for each in self.widths[: self.wrapping] if each > width
        )

    def content_in(self, width: int, height: int) -> float:
        """Gives a share from 0 to 1. The first rows matter most."""
        shown = self.widths[: max(1, min(height, _TALLEST))]
        across = sum(min(1, width / max(1, min(each, max(_WIDEST, self.width)))) for each in shown) / len(shown)
        down: float = min(1, height / min(_TALLEST, self.rows(width))) ** 0.5
        return down * across ** (1 + self.takes_spare)


class Row(tuple[Hashable, ...]):
    """Holds panes, or further rows and columns, side by side."""


class Column(tuple[Hashable, ...]):
    pass


def shares(
    total: int, wanted: Sequence[int], weights: Sequence[float], spare: Sequence[float], least: int
) -> list[int]:
    """Each gets what it wants, or else a share by weight of what the modest ones leave. `spare` divides any rest."""
    least = min(least, total // len(wanted))
    sizes, left = [least] * len(wanted), total - least * len(wanted)
    order = sorted(range(len(wanted)), key=lambda at: (wanted[at] - least) / weights[at])
    for position, at in enumerate(order):
        more = max(
            0, min(wanted[at] - least, round(left * weights[at] / sum(weights[each] for each in order[position:])))
        )
        sizes[at], left = sizes[at] + more, left - more
    for at in range(len(sizes)):
        more = round(left * spare[at] / (sum(spare[at:]) or 1))
        sizes[at], left = sizes[at] + more, left - more
    return sizes


class Arranger:
    """`frame` is what a pane's border takes, in columns and in rows; `gap` stands between two panes of a row."""

    def __init__(self, needs: Mapping[Hashable, Need], frame: tuple[int, int], gap: int) -> None:
        self._needs = needs
        self._across, self._down = frame
        self._gap = gap

    def best(self, candidates: Sequence[Hashable], region: Region) -> Hashable:
        """Gives the first among the layouts that are about as good."""
        scores = [self._score(box, region) for box in candidates]
        return next(box for box, score in zip(candidates, scores, strict=True) if score >= max(scores) - 0.04)

    def places(self, box: Hashable, region: Region) -> Iterator[tuple[Hashable, Region]]:
        x, y, width, height = region
        if isinstance(box, Row):
            for part, size in zip(box, self._widths(box, width), strict=True):
                yield from self.places(part, Region(x, y, size, height))
                x += size + self._gap
        elif isinstance(box, Column):
            for part, size in zip(box, self._heights(box, width, height), strict=True):
                yield from self.places(part, Region(x, y, width, size))
                y += size
        else:
            yield box, region

    def _score(self, box: Hashable, region: Region) -> float:
        score = 0.0
        for pane, (_, _, width, height) in self.places(box, region):
            need, width, height = self._needs[pane], width - self._across, height - self._down
            if need.is_optional and (height < _VIEW_ROWS or width < need.least_width):
                return -1
            score += need.weight * need.content_in(max(0, width), max(0, height))
        return score

    def _leaves(self, box: Hashable) -> list[Need]:
        return (
            [need for part in box for need in self._leaves(part)]
            if isinstance(box, Row | Column)
            else [self._needs[box]]
        )

    def _width(self, box: Hashable) -> int:
        if isinstance(box, Row | Column):
            widths = [self._width(part) for part in box]
            return max(widths) if isinstance(box, Column) else sum(widths) + self._gap * (len(box) - 1)
        need = self._needs[box]
        return (need.least_width if need.is_optional else need.width) + self._across

    def _widths(self, row: Row, width: int) -> list[int]:
        wanted = [self._width(part) for part in row]
        spare = [
            each * (3 if any(need.takes_spare for need in self._leaves(part)) else 1)
            for each, part in zip(wanted, row, strict=True)
        ]
        return shares(max(0, width - self._gap * (len(row) - 1)), wanted, [each**0.5 for each in wanted], spare, 8)

    def _height(self, box: Hashable, width: int) -> int:
        if isinstance(box, Row):
            return max(self._height(part, size) for part, size in zip(box, self._widths(box, width), strict=True))
        if isinstance(box, Column):
            return sum(self._height(part, width) for part in box)
        need = self._needs[box]
        return self._down + (0 if need.is_optional else need.rows(width - self._across))

    def _heights(self, column: Column, width: int, height: int) -> list[int]:
        wanted, leaves = [self._height(part, width) for part in column], [self._leaves(part) for part in column]
        weights = [sum(need.weight for need in needs) ** 0.5 for needs in leaves]
        spare = [float(any(need.takes_spare for need in needs)) for needs in leaves]
        return shares(height, wanted, weights, spare if any(spare) else [1] * len(column), self._down + 1)


def register_blocks(registers: Sequence[Hashable], narrow: Sequence[bool]) -> list[Hashable]:
    """Gives the ways to set registers in the order of the schema. A narrow one keeps to its neighbour."""
    units: list[Hashable] = []
    for register, follows_a_narrow_one in zip(registers, [False, *narrow], strict=False):
        units.append(Row((units.pop(), register)) if follows_a_narrow_one else register)
    cuts = range(1, len(units))
    return [
        Row(registers),
        Column(units),
        *(Column((Row(units[:cut]), Row(units[cut:]))) for cut in cuts),
        *(Row((Column(units[:cut]), Column(units[cut:]))) for cut in cuts),
        *(Row((Column(units[:cut]), units[cut], Column(units[cut + 1 :]))) for cut in cuts[:-1]),
    ]


def candidates(source: Hashable, blocks: Sequence[Hashable], view: Hashable | None) -> list[Hashable]:
    """The source comes first, and the view stands with it or at the bottom."""
    plain: list[Hashable] = [kind((source, block)) for block in blocks for kind in (Column, Row)]
    if view is None:
        return plain
    return [
        *(Column((box, view)) for box in plain),
        *(Column((Row((source, view)), block)) for block in blocks),
        *(Row((Column((source, view)), block)) for block in blocks),
    ]


def beside_the_source(source: Hashable, blocks: Sequence[Hashable], view: Hashable) -> list[Hashable]:
    """The view stands at the source's right, and is as tall as that or as the window."""
    return [
        *(Row((Column((source, block)), view)) for block in blocks),
        *(Row((source, view, block)) for block in blocks),
        *(Column((Row((source, view)), block)) for block in blocks),
    ]
