"""The kernel for plain text against pandas, which reads all other text."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Defects
from twinsea.readers.table import body

OPENING = "a,time,b\n" + "".join(f"{n}.5,2018-01-01T00:00:{n:02}.250,-{n}\n" for n in range(40))
PLAIN = st.from_regex(r"-?([0-9]{1,7}\.?[0-9]{0,8}|\.[0-9]{1,15})", fullmatch=True)
UNUSUAL = [
    "",
    "NaN",
    "1e3",
    "+1",
    " 1",
    "1 ",
    "1.2.3",
    "-",
    ".",
    '"1"',
    "1,2",
    "1\n",
    "1234567890.1234567",
    "米",
]


def both_ways(rows):
    text = OPENING + "".join(f"{a},{time},{b}\n" for a, time, b in rows)
    for split_rows in (body.split_plain_rows, lambda *arguments: False):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(body, "split_plain_rows", split_rows)
            found = body.read_cells(text, Hints(), Defects())
        table = {"a": found.numbers(0), "time": found.encoded(1).tolist(), "b": found.numbers(2)}
        yield pd.DataFrame(table, found.lines), found.defects


@given(st.lists(st.tuples(PLAIN, st.just("2018-01-01 00:01"), PLAIN), min_size=1, max_size=9))
def test_plain_numbers_are_pythons_own_to_the_last_bit(rows):
    (ours, _), (theirs, _) = both_ways(rows)
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-15, atol=0)
    np.testing.assert_array_equal(ours["b"][40:], [float(b) for *_, b in rows])


@pytest.mark.parametrize("column", range(3))
def test_an_unusual_cell_is_read_and_counted_as_pandas_does(column):
    for cell in [*UNUSUAL, "x" * 70]:
        row = ["1", "2018-01-01 00:01", "2"]
        row[column] = cell
        (ours, our_defects), (theirs, their_defects) = both_ways([row])
        pd.testing.assert_frame_equal(ours, theirs)
        assert our_defects == their_defects
