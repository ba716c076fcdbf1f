"""Matrix Market files. A row is a machine, unless the parts are said to be in rows."""

import io
import re

from cfp.core.errors import InputError, counted
from cfp.io.benchmark_formats.lines import Line, counts_of, whole_numbers
from cfp.io.draft import Draft, numbers

_BANNER = "%%matrixmarket"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def is_matrix_market(text: str) -> bool:
    return text[:1000].lstrip().casefold().startswith(_BANNER)


def read_matrix_market(text: str, parts_in: str | None) -> Draft:
    from scipy.io import mmread
    from scipy.sparse import coo_array

    _check_numbers(text)
    try:
        matrix = coo_array(mmread(io.StringIO(text.strip() + "\n")))
    except (ValueError, OverflowError, RuntimeError, IndexError) as failure:
        raise InputError(f"this is not a sound Matrix Market file: {failure}") from None
    if matrix.dtype.kind == "c" or not (matrix.data >= 0).all():
        raise InputError("the Matrix Market file has entries that are not 0 or more, so no visits")
    is_turned = parts_in == "rows"
    rows, columns = (matrix.T if is_turned else matrix).nonzero()
    height, width = matrix.shape[:: -1 if is_turned else 1]
    description = f"market layout (Matrix Market), parts in {'rows' if is_turned else 'columns'}"
    return Draft(description, numbers(height), numbers(width), rows, columns)


def _check_numbers(text: str) -> None:
    """SciPy allocates what the file announces, and passes over whatever follows a number."""
    split = (line.partition("%")[0].split() for line in text.split("\n"))
    lines = [Line(number, words) for number, words in enumerate(split, 1) if words]
    height, width = counts_of(lines, "row", "column", extra=1)
    entries = whole_numbers(lines[0], lines[0].words[2:]) or [height * width // 2]
    if entries[0] >= len(lines) + height * (len(lines[0].words) == 2):
        raise InputError(f"line {lines[-1].number}: the file ends before all its entries")
    for line in lines[1:]:
        if len(line.words) != len(lines[1].words) or not all(map(_NUMBER.fullmatch, line.words)):
            raise InputError(
                f"line {line.number}: expected {counted(len(lines[1].words), 'number')}"
            )
