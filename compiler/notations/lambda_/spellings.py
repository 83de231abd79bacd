"""Words that are keywords in some books and names in others. The tokens round each one say which it is here."""

from math import inf

from compiler.notations.reading.cursor import Token

DEFINES = ("=", ":=")
_IN_PARAMETERS = ("name", "(", ")", ",")
_BEFORE_A_DEFINITION = ("let", "letrec", "rec", "where", "and", ";", "define")
_LAMBDA_WORDS = ("lambda", "fun", "fn")
_DOUBTFUL = {*_LAMBDA_WORDS, "letrec", "end", "rem", "mod", "var", "and", "rec"}
_MOST_PARAMETERS = 60  # that are looked through round each doubtful word, which keeps that linear


def settle_words(tokens: list[Token]) -> set[str]:
    """Give each doubtful word its kind, and return the numerals that the text defines. A binding always wins."""
    doubtful = [at for at, token in enumerate(tokens) if token.text in _DOUBTFUL]
    bound = {tokens[at].text for at in doubtful if _is_bound_at(tokens, at)}
    for at in doubtful:
        token, following = tokens[at], tokens[at + 1]
        if token.text in ("and", "rec"):
            is_keyword = token.text not in bound or (not _is_bound_at(tokens, at) and _joins_a_definition(tokens, at))
            token.kind = token.text if is_keyword else "name"
        elif token.text in bound:
            continue
        elif token.text in _LAMBDA_WORDS:
            _settle_lambda(tokens, at)
        elif token.text == "letrec" and starts_definition(tokens, at + 1):
            token.kind = "letrec"
        elif token.text in ("rem", "mod") and _stands_between_operands(tokens, at):
            token.kind = "%"
        elif token.text == "var" and following.kind == "(" and following.span.start == token.span.end:
            token.kind = "var"
    _match_lets(tokens, has_end="end" not in bound)
    return {
        tokens[at - 1].text
        for at, token in enumerate(tokens)
        if token.kind in DEFINES and at and tokens[at - 1].kind == "number" and _defines_numeral(tokens, at - 1)
    }


def starts_definition(tokens: list[Token], at: int) -> bool:
    """Says whether a name and its parameters stand here on one line, and then `=`."""
    return (
        tokens[at].kind in ("name", "numeral", "and", "rec")
        and tokens[_after_parameters(tokens, at, inf)].kind in DEFINES
    )


def _after_parameters(tokens: list[Token], at: int, most: float = _MOST_PARAMETERS) -> int:
    ahead = at + 1
    while tokens[ahead].kind in _IN_PARAMETERS and tokens[ahead].column < 0 and ahead < at + most:
        ahead += 1
    return ahead


def _kind_before(tokens: list[Token], at: int) -> str:
    return tokens[at - 1].kind if at else ";"


def _is_bound_at(tokens: list[Token], at: int) -> bool:
    """Says whether the word is a defined name or a parameter, here."""
    word, before, after = tokens[at].text, _kind_before(tokens, at), _after_parameters(tokens, at)
    if word in ("and", "rec", "letrec"):
        if tokens[at + 1].kind in DEFINES or before == "λ":
            return True
        is_head = before in ("let", ";") or (tokens[at].column == 0 and after > at + 2 and _no_group_above(tokens, at))
        return word == "and" and is_head and tokens[after].kind in DEFINES
    first = at
    while first and tokens[first].column < 0 and tokens[first - 1].kind in _IN_PARAMETERS:
        first -= 1
        if first < at - _MOST_PARAMETERS:
            return False
    opening = _kind_before(tokens, first)
    if tokens[after].kind == ".":
        if word in _LAMBDA_WORDS:  # `\lambda x. e` is LaTeX's λ, and `lambda x. lambda y. e` has two of them
            return opening == "λ" and (first < at or after == at + 1 or word != "lambda")
        return opening == "λ" or any(token.text in _LAMBDA_WORDS for token in tokens[first:at])
    is_head = opening in _BEFORE_A_DEFINITION or tokens[first].column == 0
    return tokens[after].kind in DEFINES and is_head and tokens[first].text != "if"


def _no_group_above(tokens: list[Token], at: int) -> bool:
    """Says whether the item before has no `let` or `where` that an `and` in the first column could go on with."""
    for earlier in range(at - 1, -1, -1):
        if tokens[earlier].kind in ("let", "where") or tokens[earlier].text == "letrec":
            return False
        if tokens[earlier].column == 0:
            return tokens[earlier].text != "and"
    return True


def _joins_a_definition(tokens: list[Token], at: int) -> bool:
    return starts_definition(tokens, at + 1) and (tokens[at].text == "and" or tokens[at - 1].kind in ("let", "where"))


def _settle_lambda(tokens: list[Token], at: int) -> None:
    token, after = tokens[at], _after_parameters(tokens, at)
    if token.text == "lambda" and _kind_before(tokens, at) == "λ":
        token.kind = "spelled"  # the rest of `\lambda`
    elif tokens[after].kind == "." or (token.text == "lambda" and tokens[at + 1].kind == "("):
        token.kind = "λ"


def _stands_between_operands(tokens: list[Token], at: int) -> bool:
    follows_one = _kind_before(tokens, at) in ("name", "number", ")", "]", "}", "index") and tokens[at].column != 0
    is_operand = tokens[at - 1].text not in ("if", "then", "else")
    return follows_one and is_operand and tokens[at + 1].kind in ("name", "number", "(", "[", "{", "-", "index")


def _match_lets(tokens: list[Token], has_end: bool) -> None:
    """A `let` that no `in` answers is a top-level definition, and an `end` that answers an `in` closes its let."""
    waiting: list[Token] = []
    bodies = 0
    for token in [token for token in tokens if token.kind in ("let", "letrec", "in") or token.text == "end"]:
        if token.kind == "in":
            del waiting[-1:]
            bodies += 1
        elif token.text != "end":
            waiting.append(token)
        elif has_end and bodies:
            token.kind, bodies = "closing", bodies - 1
    for token in waiting:
        token.kind = "define"


def _defines_numeral(tokens: list[Token], at: int) -> bool:
    """`2 = e` is a comparison, unless it follows `let` or is a top-level line with more lines after it."""
    before = _kind_before(tokens, at)
    if before not in _BEFORE_A_DEFINITION and tokens[at].column != 0:
        return False
    numerals = (token.text for token in tokens[:at] if token.kind == "numeral")
    is_number = tokens[at + 2].kind == "-" or (tokens[at + 2].kind == "number" and tokens[at + 2].text not in numerals)
    gives_a_number = is_number and tokens[at + 1].kind == "="
    has_more = any(
        tokens[later].column == 0 or tokens[later].kind in ("in", ";") for later in range(at + 2, len(tokens) - 1)
    )
    is_defined = (before != ";" and before in _BEFORE_A_DEFINITION) or (has_more and not gives_a_number)
    tokens[at].kind = "numeral" if is_defined else "number"
    return is_defined
