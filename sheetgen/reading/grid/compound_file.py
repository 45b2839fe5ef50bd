"""Takes the bytes of an .xls file, and gives where the workbook's stream of records lies in them.

The file is a compound file ([MS-CFB]), which is a small file system: each stream is a chain of sectors, and
a table gives the sector that follows each. The places are wanted, so that a packed stream can be put back.
"""

import struct
from collections.abc import Sequence

#: Where the header has the size of a sector, as a power of two.
_SECTOR_POWER = slice(30, 32)
#: Where it counts the sectors of the directory, the table, the small table and the list of the table's own.
_SECTOR_COUNTS = (40, 44, 64, 72)
#: Where it has the first sector of the directory and of the small table.
_DIRECTORY = 48
_SMALL_TABLE = 60
#: Where it has the first sector of the rest of that list, the list's count, and its first 109 entries.
_TABLE_LIST = 68
#: The size of an entry in the directory, and where it has its stream's first sector and size.
_ENTRY_SIZE = 128
_ENTRY_START = 116
_WORKBOOK = "workbook\0".encode("utf-16-le")
#: A stream of fewer bytes is kept in small sectors, inside the stream of the directory's first entry.
_SMALL_STREAM = 4096
_SMALL_SECTOR = 64


def check_header(content: bytes) -> None:
    """Raise ValueError if the header counts more sectors than there are. Calamine would trust the counts."""
    sector_size = _sector_size(content)
    counts = [int.from_bytes(content[at : at + 4], "little") for at in _SECTOR_COUNTS]
    if sector_size not in (512, 4096) or max(counts) * sector_size > len(content):
        raise ValueError("damaged header")


def workbook_stream(content: bytes) -> list[slice]:
    """Where the pieces of the stream lie. A file without it raises LookupError or struct.error."""
    sectors = _Sectors(content)
    directory = sectors.read(sectors.chain_at(_DIRECTORY))
    # Of two entries with one name, the earlier is kept.
    streams = {
        directory[at : at + len(_WORKBOOK)].lower(): struct.unpack_from("<iI", directory, at + _ENTRY_START)
        for at in reversed(range(0, len(directory), _ENTRY_SIZE))
    }
    first, size = streams[_WORKBOOK]
    if size >= _SMALL_STREAM:
        return [sectors.place(sector) for sector in _chain(sectors.table, first)]

    store = _chain(sectors.table, struct.unpack_from("<i", directory, _ENTRY_START)[0])
    small_table = sectors.numbers(sectors.chain_at(_SMALL_TABLE))
    pieces = []
    for small_sector in _chain(small_table, first):
        index, offset = divmod(small_sector * _SMALL_SECTOR, sectors.size)
        start = sectors.place(store[index]).start + offset
        pieces.append(slice(start, start + _SMALL_SECTOR))
    return pieces


class _Sectors:
    """The sectors of a compound file."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self.size = _sector_size(content)
        #: The sector that follows each in its chain, or a negative number at the chain's end.
        self.table = self.numbers(self._sectors_of_table())

    def place(self, sector: int) -> slice:
        start = (sector + 1) * self.size  # The header comes before sector 0.
        return slice(start, start + self.size)

    def read(self, sectors: Sequence[int]) -> bytes:
        return b"".join(self._content[self.place(sector)] for sector in sectors)

    def numbers(self, sectors: Sequence[int]) -> list[int]:
        return [number for (number,) in struct.iter_unpack("<i", self.read(sectors))]

    def chain_at(self, place_in_header: int) -> list[int]:
        """The chain whose first sector the header gives at this place."""
        return _chain(self.table, struct.unpack_from("<i", self._content, place_in_header)[0])

    def _sectors_of_table(self) -> list[int]:
        """The header starts their list. Each further sector of the list ends with the next one's number."""
        following, count, *listed = struct.unpack_from("<111i", self._content, _TABLE_LIST)
        for _ in range(count):
            *more, following = self.numbers([following])
            listed += more
        sectors_in_file = len(self._content) // self.size
        return [sector for sector in listed if sector >= 0][:sectors_in_file]


def _sector_size(content: bytes) -> int:
    return 1 << int.from_bytes(content[_SECTOR_POWER], "little")


def _chain(table: list[int], sector: int) -> list[int]:
    """The sectors from this one on. A damaged chain may loop, so none is longer than the table."""
    chain: list[int] = []
    while sector >= 0 and len(chain) < len(table):
        chain.append(sector)
        sector = table[sector]
    return chain
