import pytest

from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.tokenizer import copier, postfix, tokenize


@pytest.mark.parametrize(
    ("expected", "found", "verdict"),
    [
        ("=SUM(A1:A3)/2", "= sum( a1:a3 )\n/ 2.0", "same"),
        ("=Inputs!$B$2*A1", "='inputs'!$B$2*Main!A1", "same"),
        ("='डेटा'!A1", "=डेटा!A1", "same"),
        ("=A1+B1*C1", "=+(A1+(B1*C1))", "same"),
        ("=A1*1e-09", "=A1*0.000000001", "same"),
        ("=A1*0.08333333333333333", "=A1*0.0833333333333333", "same"),
        ("=LINEST(A1:A3,B1:B3,TRUE,TRUE)", "=LINEST(A1:A3,B1:B3,TRUE(),1)", "same"),
        ("=SUM(A$1:A$1,B1:B3)", "=SUM(A$1,B3:B1)", "same"),
        ("=SUM(A$1:A$3)", "=SUM(A1:A$3)", "anchor"),
        ("=A1/B1", "=$A1/B1", "anchor"),
        ("=SUM(A$1:A$3)", "=SUM(A$1:A$2)", "reference"),
        ("=SUM(A$1:A$3)", "=SUM(A:A)", "reference"),
        ("=A1/B1", "=A1/Other!B1", "reference"),
        ("=A1/B1", "=A1/#REF!", "reference"),
        ("=0.125*A1", "=0.12*A1", "constant"),
        ("=A1/B1", "=A1/1.04", "constant"),
        ('=IF(A1,"OK","")', '=IF(A1,"ok","")', "constant"),
        ("=A1+B1+C1", "=A1+B1*C1", "operator"),
        ("=A1<B1", "=A1<=B1", "operator"),
        ("=A1*B1", "=B1*A1", "restructured"),
        ("=A1*0.5", "=A1/2", "restructured"),
        ("=A1/(B1*C1)", "=A1/B1*C1", "restructured"),
        ("=-(A1^2)", "=-A1^2", "restructured"),
        ("=SUM(A1,B1)", "=SUM(A1 B1)", "restructured"),
        ("=SUM(A1:A3)", "=AVERAGE(A1:A3)", "restructured"),
        ("=A1", "=A1+(", "restructured"),
        ("=A1", "=[1]Main!A1", "restructured"),
    ],
)
def test_verdicts(expected, found, verdict):
    assert compare(expected, found, "Main").verdict == verdict


def test_the_detail_that_differs_is_given():
    assert compare("=A$1/SUM(B1:B4)", "=A1/SUM(B1:B3)", "Main") == ("reference", "B1:B4", "B1:B3")


def test_postfix_follows_a_spreadsheets_precedence():
    words = [text for _, text in postfix(tokenize('=-A1^2*IF(PI()>3,,{1,2})&"a,)"'))]
    assert words == ["A1", "-", "2", "^", "PI/0", "3", ">", "", "{1,2}", "IF/3", "*", '"a,)"', "&"]


def test_copying_moves_only_what_is_not_anchored():
    copy = copier("LOG10(A1)+$B2*C$3%+'Q1 A1'!D4:$E$5+SUM(F:F)&\"A1\"")
    assert copy(2, 1) == "=LOG10(B3)+$B4*D$3%+'Q1 A1'!E6:$E$5+SUM(G:G)&\"A1\""
