"""Read the ways in which tables spell a mesh code."""

import re
from collections import Counter
from collections.abc import Sequence

from wildgrid.grids import mesh

MIDDLES = ("22", "27", "72", "77")
"""The 1 km cells in the middle of each 5 km cell, by which some hunter maps name it."""


def plain_codes(ids: Sequence[str]) -> dict[str, str]:
    """Each id as plain digits where it is a code such as 5338-45-2; others as they are."""
    spaced = re.compile(r"[0-9]{4,}(?:[-_ ][0-9]+)*")
    codes = {text: re.sub("[-_ ]", "", text) if spaced.fullmatch(text) else text for text in ids}
    lengths = Counter(len(code) for code in codes.values() if code.isdigit())
    # Excel takes 5338-05-2 for 2 May 5338, and drops the zeros: the other codes tell the length.
    dated = {text: text.split("/") for text in ids if re.fullmatch(r"\d{4}/\d\d?/\d\d?", text)}
    long = lengths[8] > lengths[7] or any(int(day) > 4 for _, _, day in dated.values())
    for text, (first, second, last) in dated.items():
        codes[text] = first + second.zfill(2) + (last.zfill(2) if long else last)
    return codes


def levels_of(code: str) -> list[str]:
    """The levels at which a code is valid. Its length alone does not tell."""
    return [level for level in mesh.LEVELS if mesh.is_valid(code, level)]


def is_middle(code: str) -> bool:
    return mesh.is_valid(code, "1km") and code.endswith(MIDDLES)


def is_hunter_form(codes: Sequence[str]) -> bool:
    """Whether codes of 8 digits all name the middle of a 5 km cell, too often to be chance."""
    long = {code for code in codes if mesh.is_valid(code, "1km")}
    return len(long) > 1 and all(map(is_middle, long))
