"""The words of an MDL file, with its comments gone, its includes in place and its sums done."""

import math
import operator
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents
from poreleak.readers.shapes import limits

_INCLUDE = re.compile(r'INCLUDE_FILE\s*=\s*"([^"]*)"(?!\s*&)')
_COMMENT_OR_STRING = re.compile(r'/\*|//.*|"[^"\n]*"')
_NESTING = re.compile(r"/\*|\*/")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# A long list of plain numbers is one word, which NumPy reads at once.
_PLAIN_LIST = r"\{\s*\[[-+\d.eE,\[\]\s]*\}"
_WORD = re.compile(rf'{_PLAIN_LIST}|"[^"\n]*"|[A-Za-z_][\w.]*|{_NUMBER}|\S')
_FUNCTIONS: dict[str, Callable[..., float]] = {
    name.upper(): getattr(math, name)
    for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan")
}
_FUNCTIONS |= {"FLOOR": math.floor, "CEIL": math.ceil, "MOD": math.fmod}
_FUNCTIONS |= {"ABS": abs, "MIN": min, "MAX": max}
# Each operator, and how tightly it binds. A sign binds more than a product and less than a power.
_OPERATORS = {"+": (1, operator.add), "-": (1, operator.sub), "*": (2, operator.mul)}
_OPERATORS |= {"/": (2, operator.truediv), "^": (4, operator.pow)}
_SIGN = 3


class UnknownValue(UserError):
    """A word stands where a number is needed, and its value cannot be worked out."""


def text_of(path: Path, included: list[Path]) -> str:
    """A file without its comments, which may nest, and with the files that it includes.

    Those are added to `included`, and none is read twice.
    """
    text = _without_comments(contents.decode(contents.read_bytes(path, limits.MOST_BYTES)))

    def inserted(line: re.Match[str]) -> str:
        if (other := path.parent / line[1]) in included:
            return ""
        included.append(other)
        return text_of(other, included)

    return _INCLUDE.sub(inserted, text)


def _without_comments(text: str) -> str:
    """The text with a space for each comment. A comment's marks mean nothing in a string."""
    kept, at = [], 0
    while mark := _COMMENT_OR_STRING.search(text, at):
        kept += [text[at : mark.start()], mark[0] if mark[0].startswith('"') else " "]
        at, depth = mark.end(), int(mark[0] == "/*")
        while depth and (inner := _NESTING.search(text, at)):
            at, depth = inner.end(), depth + (1 if inner[0] == "/*" else -1)
        if depth:
            raise UserError("has a comment that is never closed")
    return "".join([*kept, text[at:]])


class Words:
    """A text's words, taken in turn, and the variables that it has set so far."""

    def __init__(self, text: str) -> None:
        self._words, self._at = _WORD.findall(text), 0
        self._variables: dict[str, Any] = {"PI": math.pi}

    def peek(self, ahead: int = 0) -> str:
        """A word to come, or nothing past the end."""
        at = self._at + ahead
        return self._words[at] if at < len(self._words) else ""

    def take(self) -> str:
        self._at += 1
        return self._words[self._at - 1]

    def takes(self, word: str) -> bool:
        """Take the next word if it is this one, and say whether it was."""
        is_next = self.peek() == word
        self._at += is_next
        return is_next

    def expect(self, word: str) -> None:
        if not self.takes(word):
            raise ValueError(f"{word} is missing")

    def skip(self) -> None:
        """Pass a word, or all that is within a brace."""
        if self.take() == "{":
            while not self.takes("}"):
                self.skip()

    def assign(self) -> None:
        """Take `name = value`. Text and random numbers are left unknown, which few shapes need."""
        name, start = self.take(), self._at + 1
        self.expect("=")
        try:
            self._variables[name] = self.value()
        except (ValueError, ArithmeticError, TypeError, IndexError):
            self._variables.pop(name, None)
            self._at = start

    def rows(self) -> np.ndarray:
        """Take a brace of triples."""
        if len(word := self.take()) > 1:
            numbers = re.sub(r"[\[\],{}]", " ", word).split()
            if len(numbers) == 3 * word.count("["):
                try:
                    return np.array(numbers, float).reshape(-1, 3)
                except ValueError:  # it has sums, such as 1+2
                    pass
            self._words[self._at : self._at] = _WORD.findall(word[1:])
        rows = []
        while not self.takes("}"):
            rows.append(self.value())
        return np.array(rows, float).reshape(len(rows), 3)

    def value(self, binding: int = 0) -> Any:
        """Take a number or an array, up to an operator that binds no more than this."""
        value = self._operand()
        while (following := _OPERATORS.get(self.peek())) and following[0] > binding:
            self.take()
            value = following[1](value, self.value(following[0]))
        return value

    def _operand(self) -> Any:
        """Take a number, variable, array, function or bracket, with any sign."""
        word = self.take()
        if word in ("+", "-"):
            return self.value(_SIGN) * (-1 if word == "-" else 1)
        if word == "(":
            return self._listed(")")[0]
        if word == "[":
            return np.array(self._listed("]"), float)
        if word in _FUNCTIONS and self.takes("("):
            return float(_FUNCTIONS[word](*self._listed(")")))
        if re.fullmatch(_NUMBER, word):
            return float(word)
        if word not in self._variables:
            raise UnknownValue(
                f"has {word[:40]} where a number is needed, and does not set it to one; "
                "give the main file that sets it, or write its value"
            )
        return self._variables[word]

    def _listed(self, end: str) -> list[Any]:
        """Take values between commas, and the bracket that ends them."""
        values = [self.value()]
        while self.takes(","):
            values.append(self.value())
        self.expect(end)
        return values
