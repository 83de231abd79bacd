"""What the last step did to a register."""

from itertools import islice

from machines.registers import Code, Output, Register
from machines.showing.display import Display

PUSHED, CHANGED = "+", "~"
_MOST_POPPED = 16


def change_signs(now: Display, before: Display | None, register: Register, rows: int) -> dict[int, str]:
    """Gives a sign for each of the first rows that is new: + if it is added, ~ if it takes another's place."""
    if before is None or isinstance(register, Code | Output):
        return {}
    old = list(islice(before.entries(register), rows + _MOST_POPPED))
    new = list(islice(now.entries(register), rows))
    heights = {id(entry.place): row for row, entry in reversed(list(enumerate(old)))}
    kept = next((row for row, entry in enumerate(new) if id(entry.place) in heights), len(new))
    replaced = heights[id(new[kept].place)] if kept < len(new) else len(old)
    signs = {row: CHANGED if kept - row <= replaced else PUSHED for row in range(kept)}
    # What stays in place can still change: a frame is filled, or a promise forced.
    if now.moment.clock.writes != before.moment.clock.writes:
        for row, (entry, earlier) in enumerate(zip(new[kept:], old[replaced:], strict=False), kept):
            if now.text(entry.value) != before.text(earlier.value):
                signs[row] = CHANGED
    return signs
