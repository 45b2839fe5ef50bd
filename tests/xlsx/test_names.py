from sheetgen.xlsx.book import Book, Sheet
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Area


def test_a_name_is_found_in_any_case_and_on_its_own_sheet_first():
    meanings = {"Sales": "data!$B$2:$B$4", "cut": "Data!#REF!", "gone": "Old!A1", "twice": "2*Data!A1"}
    names = DefinedNames(Book({"Data": Sheet(), "Notes": Sheet()}, meanings, {("Notes", "SALES"): "1"}))
    assert [names.meaning("sales", home) for home in ("Data", "Notes")] == [meanings["Sales"], "1"]
    assert list(map(names.area, meanings)) == [Area("Data", 1, 1, 3, 1), None, None, None]
