"""Numbers and ids as people write them."""

import numpy as np
import polars as pl

from ridelab.base.arrays import Bools, Floats, Ints

EITHER_MARK = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"  # 1.234 is a thousand in half the world
_WHEELCHAIR = r"wheel ?chair|power ?chair|rollstuhl|fauteuil|^(wav|wc|wh|w/c|accessible)$"
_YES = "yes y true t x on ja j oui si sí sim wahr vrai verdadero"
_NO = "no n false f off nein nee non não falsch faux falso none na n/a null -"


def _grouped(thousands: str, decimal: str) -> str:
    return rf"^[-+]?[1-9][0-9]{{0,2}}(?:[{thousands}][0-9]{{3}})+(?:[{decimal}][0-9]*)?$"


def plain_digits(cells: pl.Series) -> pl.Series:
    """Without full-width digits, typographic minus signs, and spaces between thousands."""
    cells = cells.str.normalize("NFKC").str.replace("\u2212", "-", literal=True)
    spaced = cells.str.contains(_grouped(" '\u2019", ".,"))
    return cells.str.replace_all("[ '\u2019]", "").zip_with(spaced, cells)


def decimal_mark(cells: pl.Series) -> str | None:
    """The mark that the cells show beyond doubt, if they show one."""
    clear = cells.filter(~cells.str.contains(EITHER_MARK))
    shown = [
        mark
        for mark, other in (".,", ",.")
        if clear.str.contains(rf"^[-+]?[0-9]*[{mark}][0-9]+$|{_grouped(other, mark)}").any()
    ]
    return shown[0] if len(shown) == 1 else None


def to_numbers(cells: pl.Series, mark: str | None) -> pl.Series:
    """Null for what is no number. `mark` settles 1.234 and 1,234; with None both are small."""
    is_doubtful = cells.str.contains(EITHER_MARK)
    for thousands, decimal in (".,", ",."):
        is_grouped = cells.str.contains(_grouped(thousands, decimal))
        is_grouped &= ~is_doubtful | (mark == decimal)
        cells = cells.str.replace_all(thousands, "", literal=True).zip_with(is_grouped, cells)
    return cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)


def to_flags(cells: pl.Series) -> Floats:
    """1 for yes, 0 for no or an empty cell, a number as it is, and NaN for anything else."""
    text = cells.cast(pl.String).str.normalize("NFKC").str.to_lowercase().fill_null("0")
    words = dict.fromkeys(_YES.split(), "1") | dict.fromkeys([*_NO.split(), "nan"], "0")
    return to_numbers(text.replace(words), None).to_numpy()


def names_wheelchair(cells: pl.Series) -> Bools:
    """Which cells call a rider, a space or a service by a word for a wheelchair."""
    text = cells.cast(pl.String).str.normalize("NFKC").str.to_lowercase().fill_null("")
    return (text.str.contains(_WHEELCHAIR) & ~text.str.contains(r"^(no|non|not|kein)\b")).to_numpy()


def to_ids(cells: pl.Series) -> pl.Series:
    """Text, in which whole numbers that were saved as 12.0 are 12 again."""
    if cells.dtype.is_float():
        cells = cells.fill_nan(None)
    text = cells.cast(pl.String)
    if text.str.contains(r"^-?[0-9]+(?:[.,]0)?$").all():
        return text.str.strip_suffix(".0").str.strip_suffix(",0")
    return text.str.normalize("NFC")


def id_order(ids: pl.Expr) -> list[pl.Expr]:
    """Sort keys that put 9 before 10."""
    return [ids.str.len_bytes(), ids]


def find_ids(ids: pl.Series, known: pl.Series) -> Ints:
    """Each id's position among the known, or -1. Where only one fits, 007 is 7 and `a` is `A`."""
    found = _positions(ids, known, np.arange(len(known)))
    missing = np.flatnonzero(found < 0)
    if len(missing):
        keys = _loosely(known)
        is_alone = keys.is_unique()
        rows = np.flatnonzero(is_alone.to_numpy())
        found[missing] = _positions(_loosely(ids[missing]), keys.filter(is_alone), rows)
    return found


def _loosely(ids: pl.Series) -> pl.Series:
    folded = ids.str.normalize("NFKC").str.to_lowercase()
    return folded.str.replace(r"^0*([0-9]+)(?:[.,]00?)?$", "${1}")


def _positions(ids: pl.Series, known: pl.Series, rows: Ints) -> Ints:
    pairs = pl.DataFrame({"id": known, "row": rows})
    found = ids.to_frame("id").join(pairs, on="id", how="left", maintain_order="left")
    return found["row"].fill_null(-1).to_numpy().astype(np.int64)
