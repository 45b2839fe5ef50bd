"""Takes a header or a label, and says what its words mean: a part of the calendar, a total, a status, a code.

The words are listed here in many languages, so that no other module needs to know any. Most lists are
compared with folded text (see `fold`), and so are written in lower case and without accents.
"""

import re
import unicodedata

#: The words for each role, which is the part of the calendar that a header names.
_ROLES = {
    "year": "year years yr yyyy yy fy jahr annee an ano anno jaar ar aar rok vuosi ev год рік 年 tahun",
    "half": "half semester semestre halbjahr",
    "quarter": "quarter quarters qtr qrt qtrs quartal trimestre trim kwartaal kvartal kwartal квартал "
    "kuartal triwulan vierteljahr vj",
    "month": "month months mon mo mm mth mnth monat mois mes mese maand manad maned miesiac mesic kuukausi "
    "месяц 月 bulan",
    "week": "week weeks wk ww kw woche kalenderwoche semaine semana settimana "
    "vecka uge uke tydzien viikko неделя",
    "day": "day dd dy tag jour dia giorno dag dzien день 日",
    "weekday": "weekday dow wochentag",
    "hour": "hour hr hh he stunde heure hora ora uur",
    "minute": "minute",
    "season": "season period per periode periodo",
    "date": "date dates datum fecha data datetime timestamp time zeit zeitraum ds dt dato yearmonth yyyymm "
    "ts yyyymmdd yearmon yearqtr дата 日付 日期 tanggal",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
#: Words that leave a role as it is, as in "Fiscal year" and "Week ending".
_QUALIFIERS = frozenset({
    "fiscal", "financial", "calendar", "iso", "of", "the", "no", "nr", "num", "number", "name", "nth",
    "ending", "ended", "end", "start", "starting", "beginning", "decimal", "reporting", "ref", "reference",
    "id", "key", "unix", "utc",
})  # fmt: skip
#: These make a header that of dates whatever else it says, as in "Order date".
_DATE_WORDS = frozenset({"date", "datum", "timestamp"})
#: Only so many characters of a cell are searched, because a cell may hold pages of text.
_SEARCHED = 80
#: A status is a word or three, so a text of this length is none.
_TOO_LONG_FOR_STATUS = 20

_SUMS = (
    r"(sub|grand)?[- ]?total(s|e|es|en|t)?|totaal|sum|summe|summa|somme|suma|soma|(ins)?gesamt\w*"
    r"|razem|celkem|итого|всего|ergebnis|zwischensumme|yhteens[aä]"
)
_TOTAL = re.compile(
    rf"\b({_SUMS}|average|avg|mean|median|moyenne|promedio|media|gemiddelde|mittelwert"
    r"|\w*durchschnitt|annual|ytd|min|max|minimum|maximum|count|std|stdev)\b|合計|合计"
)
#: Finds a word for a sum, even inside another. A mean or a maximum is no sum.
SUM_WORD = re.compile(rf"total|totaal|gesamt|summe|^all\b|\b({_SUMS})\b|合計|合计", re.IGNORECASE)
_COUNTER = re.compile(
    r"|#|t|n|i|x|no|nr|num|number|id|idx|index|obs|observation|row ?(name|number|num|no|id)?s?|line|seq"
    r"|s ?no|sr ?no|sl ?no|unnamed:? ?\d*|column ?\d+|time( ?(index|period|step))?( t)?|period( t)?|step"
)
_CODE = re.compile(r"(.* )?(id|code|flags?|status|footnotes?|zip|sku|fips|coordinate)")
_MEASURE = re.compile(
    r"\b(measures?|metrics?|indicators?|indic|variables?|statistics?|^units?|uom|element|parameter|kpi"
    r"|scenario|adjustments?|s adj|contents|merkmal|kennzahl|einheit|indikator|indicateur|indicador|mesure"
    r"|medida|unite)\b"
)
_START = re.compile(
    r"start|begin|commenc|anfang|debut|inici|inizio|\b(from\b|since|first|origin\b|day [01]\b|w/c|von\b|pocz)"
    r"|начал|開始|开始"
)
_STATUSES = {
    "actual": r"a|act|actuals?|ist|reel|real|final|observed|history|historical",
    "planned": r"f|e|p|fc|fcst|forecasts?|forecasted|bud|budget(ed)?|plan(ned)?|proj|projected|projection"
    r"|predicted|est|estimated?|target|outlook|prov|provisional|prelim|preliminary|prognose|soll|prevision"
    r"|presupuesto",
    "partial": r"[wmqy]td|((week|month|quarter|year) )?to date|so far|part|partial|incomplete",
}
_VALID = frozenset({"valid", "gultig", "valide", "valido", "valida", "geldig"})
_INVALID = frozenset({
    "invalid", "not valid", "missing", "no data", "no reading", "bad", "faulty", "ungultig", "fehlt",
    "invalide", "non valide", "manquant", "invalido", "invalida", "no valido", "non valido", "ongeldig",
})  # fmt: skip
_NO = frozenset({"no", "n", "false", "0", "nein", "non", "falsch", "faux", "falso"})
_QUALITY = re.compile(r"\b(status|quality|flag|validity|qc|qualitat|statut|qualite|estado|calidad|stato)\b")
#: Common headings in languages that have a decimal comma. None is an English word too.
_CONTINENTAL = (
    r"\b(datum|jahr|monat|quartal|woche|zeitraum|umsatz|absatz|menge|anzahl|wert|betrag|mois|annee|trimestre"
    r"|semaine|periode|ventes|montant|valeur|quantite|fecha|mes|ano|semana|periodo|ventas|importe|cantidad"
    r"|valor|ingresos|vendas|receita|quantidade|mese|anno|giorno|vendite|importo|valore|fatturato|jaar|maand"
    r"|kwartaal|omzet|aantal|dato|manad|maned|kvartal|salg|forsaljning|rok|miesiac|sprzedaz|mesic|trzby|tarih"
    r"|satis|tanggal|bulan|tahun|penjualan|дата|год|месяц|квартал|продажи|выручка)\b"
)
SEASON_NAMES = frozenset({"winter", "spring", "summer", "fall", "autumn"})
#: First to fourth, which is as far as quarters go. Babel has ordinals only in digits.
_ORDINALS = (
    "first erste erstes premier primer primero primeiro primo eerste forste forsta pierwszy первыи pertama",
    "second zweite zweites deuxieme segundo secondo tweede andet andre andra drugi второи kedua",
    "third dritte drittes troisieme tercer tercero terceiro terzo derde tredje trzeci третии ketiga",
    "fourth vierte viertes quatrieme cuarto quarto vierde fjerde fjarde czwarty четвертыи keempat",
)
ORDINAL_OF = {word: number for number, words in enumerate(_ORDINALS, 1) for word in words.split()}
_STATUS = re.compile("|".join(f"(?P<{name}>{words})" for name, words in _STATUSES.items()))


def fold(text: str) -> str:
    """Text without case, accents or surplus spaces, for comparing."""
    if not text.isascii():
        text = "".join(
            char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)
        )
        text = text.replace("ı", "i")  # Turkish Mayıs is MAYIS in capitals.
    return " ".join(text.casefold().split())


def words_in(text: str) -> list[str]:
    """The runs of letters."""
    return re.findall(r"[^\W\d_]+", text)


def spaced(header: str) -> str:
    """A header such as OrderDate or order_date as folded words."""
    return fold(re.sub(r"[._]|(?<=[a-z])(?=[A-Z])", " ", header))


def role_of(header: str) -> str | None:
    """The part of the calendar that a header names: 'Fiscal year' names the year, 'Sales per year' none."""
    without_brackets = re.sub(r"\(.*?\)|\[.*?\]", "", header[:_SEARCHED])
    words = words_in(spaced(without_brackets))
    # "Sales to date" heads figures.
    if _DATE_WORDS.intersection(words) and "to" not in words:
        return "date"
    roles = [_ROLE_OF.get(word) for word in words if word not in _QUALIFIERS]
    if not roles or None in roles:
        return None
    if len(roles) == 1:
        return roles[0]
    if "of" in words:  # "Day of week", "Month of year"
        return "weekday" if roles == ["day", "week"] else roles[0]
    return "week" if "week" in roles else "date"  # "Year week", "Year month"


def is_total(text: str) -> bool:
    """Whether a label is that of a total or another summary."""
    return bool(_TOTAL.search(fold(text[:_SEARCHED])))


def is_only_total(text: str) -> bool:
    """Whether a label says that and nothing more: Grand total does, and Total Wine does not."""
    return bool(_TOTAL.fullmatch(fold(text[:_SEARCHED]).strip(":*. ")))


def status_of(text: str) -> str | None:
    """What a mark says of the figures beside it: that they are "actual", "planned" or "partial"."""
    if len(text) >= _TOO_LONG_FOR_STATUS:
        return None
    found = _STATUS.fullmatch(fold(text.strip("()[]*. ").replace("-", " ")))
    return next(name for name in _STATUSES if found[name]) if found else None


def says_start(text: str) -> bool:
    """Whether the words beside a date say that something starts on it."""
    return bool(_START.search(fold(text)))


def is_counter(header: str) -> bool:
    """Whether a header is one that a column of row numbers would have."""
    return bool(_COUNTER.fullmatch(fold(re.sub(r"[._(),]", " ", header))))


def is_code(header: str) -> bool:
    """Whether a header says that its numbers are identifiers or flags."""
    return bool(_CODE.fullmatch(spaced(header)))


def is_measure(header: str) -> bool:
    """Whether a header says that its names are of different things, which cannot be added up."""
    return bool(_MEASURE.search(spaced(header)))


def is_continental(header: str) -> bool:
    """Whether a header is in a language that has a decimal comma, as Fecha and Umsatz are."""
    return bool(re.search(_CONTINENTAL, spaced(header[:_SEARCHED])))


def heads_quality(header: str) -> bool:
    """Whether a header is one such as Status or Quality flag."""
    return bool(_QUALITY.search(spaced(header[:_SEARCHED])))


def asks_if_valid(header: str) -> bool:
    """Whether a header is one such as Valid or is_valid, under which stands yes or no."""
    return spaced(header).removeprefix("is ").rstrip("?") in _VALID


def says_valid(text: str) -> bool:
    return fold(text) in _VALID


def says_invalid(text: str) -> bool:
    return fold(text.replace("_", " ")) in _INVALID


def says_no(text: str) -> bool:
    return fold(text) in _NO
