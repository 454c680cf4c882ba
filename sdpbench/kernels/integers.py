"""Parsing a table of plain whole numbers, which is what most large graph files are."""

import numpy as np

from sdpbench.kernels.jit import kernel

_NEWLINE, _SPACE, _TAB, _MINUS, _ZERO, _NINE = b"\n \t-09"
_MAX_DIGITS = 9  # Every such number fits in int32.


@kernel
def parse_columns(text: np.ndarray, separator: int, columns: np.ndarray) -> int:
    """Fill `columns` and return the number of rows, or −1 at the first thing that is not plain.

    Plain rows are full, and their numbers have no plus sign, leading zero or padding. A `separator` of 0 stands
    for runs of spaces and tabs.
    """
    at, end, row = np.uint64(0), np.uint64(len(text)), 0
    one, width = np.uint64(1), len(columns)
    while at < end:
        if text[at] == _NEWLINE:
            at += one
            continue
        for column in range(width):
            negative = at < end and text[at] == _MINUS
            at += np.uint64(negative)
            first, value = at, 0
            while at < end and _ZERO <= text[at] <= _NINE:
                value = 10 * value + text[at] - _ZERO
                at += one
            if not 0 < at - first <= _MAX_DIGITS or (at - first > 1 and text[first] == _ZERO):
                return -1
            if row == columns.shape[1]:
                return -1
            columns[column, row] = -value if negative else value
            last = at
            while separator == 0 and at < end and (text[at] == _SPACE or text[at] == _TAB):
                at += one
            if column < width - 1:
                at += np.uint64(separator != 0 and at < end and text[at] == separator)
                if at == last:
                    return -1
        if at < end and text[at] != _NEWLINE:
            return -1
        row += 1
    return row
