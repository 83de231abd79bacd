"""Program text is text: nothing in it may act on a terminal."""

_BIDIRECTIONAL = [0x061C, 0x200E, 0x200F, 0x2028, 0x2029, *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
# One character for one, so that spans still fit the text.
_VISIBLE = {code: 0x2400 + code for code in range(0x20) if chr(code) not in "\n\t"} | dict.fromkeys(
    [*range(0x7F, 0xA0), *_BIDIRECTIONAL, *range(0xD800, 0xE000)], 0xFFFD
)


def inert(text: str) -> str:
    """Gives the text with a visible sign for each control character: ␛ for an escape."""
    return text.translate(_VISIBLE)
