"""Takes the shape of a label in any script, and gives its tokens: runs of digits, words and signs.

The marks that only part a date, such as spaces and hyphens, are no tokens.
"""

import re

_DIGITS = "9+"
_SIGN = r"[^-–/.,'’_:°\s]"
_IN_ASCII = re.compile(rf"{_DIGITS}|[^\W\d_]+|{_SIGN}")

# Chinese, Japanese and Korean put no space between words, so each of their characters is a token.
_SYLLABLES = "\u3040-\u9fff\uac00-\ud7af"
# Python takes the vowel signs of scripts such as Thai and Devanagari for no part of a word.
_VOWEL_SIGNS = "\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u109f\u1780-\u17ff\u200c\u200d"
# This is slow to compile, so it is kept as a string until a label needs it.
_IN_ANY_SCRIPT = rf"{_DIGITS}|(?:[^\W\d_{_SYLLABLES}]|[{_VOWEL_SIGNS}])+|{_SIGN}"


def tokens_in(shape: str, start: int = 0, end: int | None = None) -> list[re.Match[str]]:
    """Those of a stretch of the shape. "9999年9月" has four, and "Jan-99" two."""
    pattern = _IN_ASCII if shape.isascii() else re.compile(_IN_ANY_SCRIPT)
    return list(pattern.finditer(shape, start, len(shape) if end is None else end))
