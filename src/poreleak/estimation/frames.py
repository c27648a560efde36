"""An answer as a DataFrame that shows what matters first. Its fifty columns are all still there."""

import html

import pandas as pd

from poreleak.parameters.columns import COLUMNS

FIGURES = "{:.4g}".format


def with_their_ends(names: list[str]) -> list[str]:
    """Each column, followed by the ends of any interval that it may have."""
    return [name + end for name in names for end in ("", "_low", "_high")]


class AnswerFrame(pd.DataFrame):
    """A frame with a sentence on top, and its main columns in sight.

    Whatever is taken from it, or worked out from it, is a plain DataFrame.
    """

    _metadata = ["_lines", "_in_sight"]  # noqa: RUF012 (pandas reads it)
    _lines: tuple[str, ...] = ()
    _in_sight: tuple[str, ...] = ()

    @classmethod
    def of(cls, frame: pd.DataFrame, lines: list[str], first: list[str]) -> "AnswerFrame":
        """The frame under these sentences. `first` are the columns that answer the question."""
        shown = cls(frame)
        shown._lines, shown._in_sight = tuple(lines), tuple(first)
        return shown

    def _main_part(self) -> pd.DataFrame:
        """The columns in sight. A few theories stand side by side, with the trusted one first."""
        is_by_theory = self.index.name == "theory" and "trusted" in self
        usual = [name for name, column in COLUMNS.items() if column.label] if is_by_theory else []
        names = [name for name in dict.fromkeys((*self._in_sight, *usual)) if name in self]
        part = self[names].dropna(axis="columns", how="all")
        if not is_by_theory:
            return part
        trusted = list(self.index[self["trusted"].astype(bool)])
        part = part.loc[list(dict.fromkeys((*trusted, *self.index)))].dropna(how="all")
        return part.rename(index={name: f"{name} (trusted)" for name in trusted}).T

    @property
    def _size(self) -> str:
        return f"{len(self):,} rows × {len(self.columns)} columns"

    def __repr__(self) -> str:
        if not self._in_sight:
            return super().__repr__()
        most = pd.get_option("display.max_rows")
        table = self._main_part().to_string(max_rows=most, na_rep="-", float_format=FIGURES)
        return "\n".join([*self._lines, table, f"[of {self._size}]"])

    def _repr_html_(self) -> str | None:
        if not self._in_sight:
            return super()._repr_html_()
        most = pd.get_option("display.max_rows")
        lines = "".join(f"<p><b>{html.escape(line)}</b></p>" for line in self._lines)
        table = self._main_part().to_html(max_rows=most, na_rep="-", float_format=FIGURES)
        whole = pd.DataFrame(self).to_html(max_rows=most)
        return f"{lines}{table}<details><summary>{self._size}</summary>{whole}</details>"
