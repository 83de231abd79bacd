"""What a spreadsheet or an editor may have done to a cell, with no fault of the student's."""

import re
from collections.abc import Iterator

NOT_TEXT = {".xlsx", ".xls", ".ods", ".numbers", ".docx", ".odt", ".pdf", ".zip"}
_TIME = re.compile(r"\d{1,4}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[-. ]+[A-Z][a-z]{2}")
_TYPE_AN_APOSTROPHE = "type an apostrophe first, or format the column as text"


def unguarded(text: str) -> str:
    """Gives a cell without the apostrophe that has kept a spreadsheet from changing it."""
    return text[1:] if re.match(r"['’]'*\s*[-=+@＝＋－＠(0-9.]", text) else text


def readings(text: str, is_legacy: bool) -> Iterator[str]:
    """Yields a cell as it stands; without the apostrophe that guards it; without a spreadsheet's capitals; and with
    the signs that Windows-1252 has turned into ?."""
    texts = dict.fromkeys([text, unguarded(text), unguarded(unguarded(text))])
    yield from texts
    yield from [text.lower()] if text in ("TRUE", "FALSE") else ()
    for each in texts if is_legacy and "?" in text else ():
        each = re.sub(r"(?<![\w)])\?(?=[\w' ]+\.)", "λ", each.replace("@?", "@′").replace(" ? ", " ↦ "))
        each = re.sub(r"(?<![\w)])\?(?=\?*#)", "Λ", each)
        yield re.sub(r"(?<=[0-9\]})?])\?", "⟩", re.sub(r"(?<![\w\]})?])\?(?=[^\s,:?])", "⟨", each))


def likely_cause(expected: str, found: str, is_legacy: bool, encoding: str) -> str | None:
    """Gives the likely cause of a wrong cell."""
    if re.fullmatch(r"\(\d+\)", expected) and re.fullmatch(rf"-{expected[1:-1]}(?:[.,]0+)?", found):
        return f"a spreadsheet turns {expected} into {found}: {_TYPE_AN_APOSTROPHE}"
    if re.fullmatch(r"\d+(?: : \d+){1,2}", expected) and (
        _TIME.fullmatch(found) or re.fullmatch(r"0[.,]\d{4,}", found)
    ):
        return f"a spreadsheet takes {expected} for a time, and has saved {found}: {_TYPE_AN_APOSTROPHE}"
    if re.fullmatch(r"\d+ ?[-/] ?\d+", expected) and _DATE.fullmatch(found):
        return f"a spreadsheet takes {expected} for a date, and has saved {found}: {_TYPE_AN_APOSTROPHE}"
    if (is_legacy and "?" in found) or "\ufffd" in found:
        return "the file has lost some of its signs, such as λ, to its encoding: save it as UTF-8"
    if not found.isascii() and (not encoding.startswith("utf") or re.search("[ÎÏâÃÂ][^ -~]", found)):
        was_read = "twice over" if encoding.startswith("utf") else f"as {encoding}"
        return f"the file's encoding was read {was_read}, so its signs may be misread: save it as UTF-8"
    return None
