import random

from sheetgen.xlsx.book import CellError
from sheetgen.xlsx.columns import PackedColumn, cells_in, copy_cells


def test_a_packed_column_is_like_a_dictionary_through_any_changes():
    rng, packed, plain = random.Random(1), PackedColumn(), {}
    for _ in range(40):
        top, row = rng.randrange(3000), rng.randrange(3000)
        kinds = [rng.random(), "=A1", "", True, CellError("#N/A")]
        cells = {at: rng.choice(kinds) for at in range(top, top + rng.randrange(900))}
        packed.pack(cells)
        plain.update(cells)
        assert packed.get(row) == plain.get(row)
        packed[row] = plain[row] = 7.0
        assert packed.pop(row + 1, None) == plain.pop(row + 1, None)
        assert list(packed.items()) == sorted(plain.items()) and len(packed) == len(plain)
        assert [at in packed for at in range(4000)] == [at in plain for at in range(4000)]
        rows, copy = range(row, row + rng.randrange(900)), {0: {row + 300: 1.0}}
        assert cells_in({0: packed}, 0, rows) == [plain.get(at) for at in rows]
        copy_cells({0: packed}, copy, 0, rows)
        assert copy[0] == {row + 300: 1.0} | {at: plain[at] for at in rows if at in plain}
