"""Tables as spreadsheets save them. pandas' reader would guess, or make a cell NaN."""

import codecs
import csv
import math
import re
import unicodedata

Row = tuple[int, list[str]]  # a line's number, and its cells

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it starts
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.043 may be a thousand
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
SUMMARY = re.compile(
    r"(\w+ )?((sub-?)?totals?|sum|summe|somme|gesamt|mean|average):?", re.IGNORECASE
)
# What Western European words do not hold, and so betrays another code page.
FOREIGN = re.compile(r"[^\x00-\x7fÀ-ÿ’–]|[À-ÿ]{3}|[a-z][À-Þ]")


def read_table(raw: bytes, columns: dict[str, type]) -> dict[str, list]:
    """The named columns, as str, int or float. ValueError names any cell in doubt."""
    text, guessed = _decode(raw)
    delimiter, header, rows = _split(text, columns)
    places = {column: header.index(_key(column)) for column in columns}
    numeric = [column for column, kind in columns.items() if kind is not str]
    mark = _decimal_mark(
        [row[places[c]] for _, row in rows for c in numeric], delimiter
    )

    table: dict[str, list] = {column: [] for column in columns}
    for line, cells in rows:
        if label := next(filter(SUMMARY.fullmatch, cells), None):
            raise ValueError(f"line {line} is a {label!r} row, not data: delete it")
        for column, kind in columns.items():
            cell, place = cells[places[column]], f"line {line}, column {column}"
            if not cell:
                raise ValueError(f"{place} is empty")
            if kind is str and guessed and FOREIGN.search(cell):
                raise ValueError(
                    f"{place}: {cell!r} is not UTF-8 text, and its code page is in "
                    "doubt; save the file as 'CSV UTF-8'"
                )
            table[column].append(
                cell if kind is str else _number(cell, kind, mark, place)
            )
    if len(rows) > 3 and all(_ends_in_its_sum(table[column]) for column in numeric):
        raise ValueError(f"line {rows[-1][0]} is the total of the others: delete it")
    for column in columns.keys() - numeric:
        _require_one_spelling(table[column], [line for line, _ in rows])
    return table


def _decode(raw: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding was a guess."""
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("this is a workbook, not text; save it as 'CSV UTF-8'")
    marked = [name for mark, name in MARKS.items() if raw.startswith(mark)]
    if not marked and 0 in raw[:2]:
        marked = ["utf-16-le" if raw[0] else "utf-16-be"]
    try:
        return raw.decode(marked[0] if marked else "utf-8"), False
    except UnicodeDecodeError:
        if marked:
            raise ValueError("the text is damaged; save it as 'CSV UTF-8'") from None
        return raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), True


def _key(name: str) -> str:
    """One spelling for infant_mortality, Infant Mortality and Infant.Mortality."""
    return re.sub(r"[\W_]", "", name).lower()


def _split(text: str, columns: dict[str, type]) -> tuple[str, list[str], list[Row]]:
    """The delimiter, the header's keys, and the rows of data, each of that length."""
    text = re.sub("[\ufeff\u200b\x1a]", "", unicodedata.normalize("NFC", text))
    lines = re.findall(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text.replace("\xa0", " "))
    if not "".join(lines).strip():
        raise ValueError("the file is empty")
    top, delimiter, header = _find_header(lines, columns)
    for line, above in enumerate(lines[:top], 1):
        if _is_data(dict(zip(header, _cells(above, delimiter))), columns):
            raise ValueError(f"line {line} looks like data, but is above the header")

    reader = csv.reader(lines[top + 1 :], delimiter=delimiter, strict=True)
    rows = []
    for row in reader:
        line, cells = top + 1 + reader.line_num, [cell.strip() for cell in row]
        if not any(cells) or cells[0].startswith("# "):
            continue
        if any(cells[len(header) :]):
            raise ValueError(
                f"line {line} has more cells than the header"
                + "; decimal commas need semicolons between cells" * (delimiter == ",")
            )
        rows.append((line, cells + [""] * (len(header) - len(cells))))
    if not rows:
        raise ValueError("there are no rows of data under a header")
    return delimiter, header, rows


def _is_data(row: dict[str, str], columns: dict[str, type]) -> bool:
    """Whether sorting has moved this row up, or it is a title like "Intake, 1990"."""
    cells = [row.get(_key(c), "") for c, kind in columns.items() if kind is not str]
    numbers = all(NUMBER.fullmatch(cell.replace(",", ".")) for cell in cells)
    return numbers and (len(cells) > 1 or " " not in "".join(row.values()))


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]


def _find_header(
    lines: list[str], columns: dict[str, type]
) -> tuple[int, str, list[str]]:
    """The first line that names every column: a title or `sep=;` may come before it."""
    wanted, nearest, most = [_key(column) for column in columns], "", -1
    for index, line in enumerate(lines):
        # With one column there is no delimiter, and any comma is in a number.
        delimiter = max(";,\t|", key=line.count)
        cells = _cells(line, delimiter)
        while cells and not cells[-1]:
            cells.pop()
        header = [_key(cell) for cell in cells]
        comment = line.startswith("#") and any(
            set(wanted) <= set(map(_key, _cells(later, delimiter)))
            for later in lines[index + 1 : index + 20]
        )
        if not comment and all(header.count(key) == 1 for key in wanted):
            return index, delimiter, header
        if cells and (found := len(set(wanted) & set(header))) > most:
            nearest, most = ", ".join(cells), found
    raise ValueError(
        f"the header's row must name each of the columns {', '.join(columns)} once, "
        f"but the nearest to that has {nearest}"
    )


def _decimal_mark(cells: list[str], delimiter: str) -> str | None:
    """The mark that the file's plain cases agree on, if they settle it."""
    plain = [cell for cell in cells if not EITHER_WAY.fullmatch(cell)]
    marks = {mark for cell in plain for mark in re.findall("[.,]", _ungroup(cell))}
    if not marks and delimiter == ",":
        return "."
    return marks.pop() if len(marks) == 1 else None


def _ungroup(cell: str) -> str:
    """Drop the separators of thousands from 1 043, 1'043 or 1.043,5."""
    cell = re.sub("[\u202f\u2009]", " ", cell).replace("\u2212", "-")
    grouped = GROUPED.fullmatch(cell)
    return cell.replace(grouped[1], "") if grouped else cell


def _number(cell: str, kind: type, mark: str | None, place: str) -> float:
    if not EITHER_WAY.fullmatch(cell):
        digits = _ungroup(cell).replace(",", ".")
    elif cell[-4] == mark:
        digits = cell.replace(",", ".")
    else:
        raise ValueError(
            f"{place}: {cell!r} is ambiguous: it may be {cell[:-4] + cell[-3:]} or a "
            "decimal. Save the file with no separator of thousands, or add a fourth "
            "decimal place"
        )
    if not NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        raise ValueError(f"{place}: {cell!r} is not a number written like 1234.5")
    if kind is int and not float(digits).is_integer():
        raise ValueError(f"{place}: {cell!r} is not a whole number")
    return kind(float(digits))


def _require_one_spelling(labels: list[str], lines: list[int]) -> None:
    """Refuse "Girls" among "girls", which would silently make a group of its own."""
    first: dict[str, str] = {}
    for label, line in zip(labels, lines):
        other = first.setdefault(label.lower().rstrip("."), label)
        if other != label:
            raise ValueError(
                f"line {line} has {label!r} for {other!r}: spell them alike"
            )


def _ends_in_its_sum(values: list[float]) -> bool:
    return any(values) and math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-4)
