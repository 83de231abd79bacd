"""Where the lines of a text have gone in an edit."""

from collections.abc import Collection
from difflib import SequenceMatcher, get_close_matches

_NEARBY = 200  # lines, among which a changed one is looked for


def moved_lines(old: str, new: str, wanted: Collection[int]) -> dict[int, int]:
    """Gives the new number of each wanted line, from 1, unless it is gone. Indentation does not count."""
    before, after = ([" ".join(line.split()) for line in text.split("\n")] for text in (old, new))
    changes = SequenceMatcher(None, before, after).get_opcodes() if wanted else []
    added = [at for kind, _, _, start, end in changes if kind != "equal" for at in range(start, end)]
    moved = {}
    for kind, start, end, new_start, new_end in changes:
        for line in (line for line in wanted if start < line <= end):
            text, same_place = before[line - 1], new_start + line - 1 - start
            nearby = sorted(added, key=lambda at: abs(at - same_place))
            candidates = [at for at in nearby if after[at] == text] or nearby[:_NEARBY]
            is_in_place = kind == "equal" or (end - start == new_end - new_start and after[candidates[0]] != text)
            if is_in_place:
                moved[line] = same_place + 1
            elif close := get_close_matches(text, [after[at] for at in candidates], n=1):
                moved[line] = next(at for at in candidates if after[at] == close[0]) + 1
    return moved
