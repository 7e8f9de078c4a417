"""Printing to consoles that lack some of our characters, as Windows' often do."""

import sys
import unicodedata

STAND_INS = {"✓": "ok", "✗": "x", "○": "-", "±": "+/-", "−": "-", "–": "-", "×": "x"}


def say(text: str) -> None:
    """Print `text`, spelling out what the console cannot show: θ becomes theta."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print("".join(_printable(character, encoding) for character in text))


def _printable(character: str, encoding: str) -> str:
    if character.encode(encoding, "ignore"):
        return character
    if character in STAND_INS:
        return STAND_INS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.title() if "CAPITAL" in name else word.lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return plain or ("" if unicodedata.combining(character) else "?")
