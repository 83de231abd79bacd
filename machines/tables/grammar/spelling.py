"""The signs that can be typed in several ways."""

HOLE, ELLIPSIS = "□", "…"
UNICODE = {"->": "→", "=>": "→", "⇒": "→", "⟶": "→", "⟹": "→", "|->": "↦", "⟼": "↦", "::": ":", "∷": ":", "\\": "λ"}
UNICODE |= {"[|": "⟦", "|]": "⟧", "〚": "⟦", "〛": "⟧"}
UNICODE |= {"!=": "≠", "<=": "≤", ">=": "≥", "@'": "@′", "≔": ":=", "⩴": "::="}
UNICODE |= {"〈": "⟨", "〉": "⟩", "\u2329": "⟨", "\u232a": "⟩", "hole": HOLE, "◻": HOLE, "☐": HOLE, "-": "−", "*": "×"}
UNICODE |= {"...": ELLIPSIS, "⋯": ELLIPSIS}


def in_unicode(sign: str) -> str:
    return UNICODE.get(sign, sign)


def spellings_of(sign: str, spelled: str) -> set[str]:
    return {sign, spelled, *(plain for plain, own in UNICODE.items() if own == sign and not plain.isalpha())}
