"""What a reader sees printed: short errors, and text that any console can show."""

import sys
import unicodedata

STAND_INS = {"✓": "ok", "✗": "x", "○": "-", "±": "+/-", "−": "-", "–": "-", "×": "x"}


class Brief(Exception):
    """An error whose message says it all."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback that leads only into `helpers`."""
        return [f"{type(self).__name__}: {self}"]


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
