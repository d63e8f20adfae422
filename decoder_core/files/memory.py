"""Memory files: those of Verilog's $readmemh and $readmemb, Xilinx's .coe and Intel's .mif."""

import re
from array import array
from functools import lru_cache
from itertools import cycle, islice

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.files.layout import NUMBER, shown
from decoder_core.files.text import fault_at, without_comments

WHICH_RADIX = "pass radix={} to read them as two's complement, as Verilog's {} would"
_RADICES = {b"b": 2, b"o": 8, b"d": 10, b"h": 16, b"x": 16, b"2": 2, b"8": 8, b"10": 10, b"16": 16}
_RADICES |= {b"bin": 2, b"oct": 8, b"dec": 10, b"uns": 10, b"hex": 16}
_WIDTHS = {b"%d" % width: width for width in range(1, 54)}
_CELL = re.compile(rb'[^\s,;"{}\[\]]+')
_LITERAL = re.compile(rb"(-?)(?:([1-4]?\d)?'s?([bodh])|0(x|b(?=[01]{4})))?([\da-f]{1,64})")
_DECLARED = re.compile(
    rb"(?im)^[ \t]*+(?:\w*radix *=|content\s+begin|@[\da-f]+\b|-?\d+'s?[bodh][\da-f])"
    rb"|(?:^|[{\[])[ \t]*+0(?:x[\da-f]|b[01]{4})"
)
# Each format's comments, and then what stands around its words.
_HEADINGS = rb"\A[^=]{0,200}=(?=\s*[{\[])|\A(?:[\s,;\"]*+[^\n'g-wy]*+[g-wy][^\n']*+\n){1,5}+"
_VERILOG = rb"//.*|/\*(?s:.*?)(?:\*/|\Z)", _HEADINGS
_COE = rb";.*", rb"\b\w*(?:vector|coefdata)\s*=|\b\w+\s*=\s*\w+"
_MIF = rb"--.*|%[^%]*%", rb"(?s)\A.*?\bbegin\b|\bend\b.*"
_MIF_ENTRY = re.compile(rb"\[?\b(\w{1,32})(?: *\.\. *(\w{1,32}) *\])?\s*:([^;:]*);")


def is_memory(text: bytes) -> bool:
    return _DECLARED.search(without_comments(text[: 2**12])) is not None


def refuse_unstated_radix(text: bytes) -> None:
    """111011 would pass for a decimal number, 1e3 for 1000, and a line that holds fe for a title."""
    cells = _CELL.findall(without_comments(_without(rb"(?s)/\*.*?\*/", text[: 2**12])).replace(b"_", b""))
    cells = cells[len(cells) // 2 :]  # past any headings
    if (digits := b"".join(cells)).strip(b"0123456789abcdefABCDEF") or not digits:
        return
    if not digits.strip(b"01"):
        longest = max(cells, key=len)
        if (len(longest) > 2 and len(set(cells)) > 3) or any(re.match(rb"0.", cell) for cell in cells):
            advice = WHICH_RADIX.format(2, "$readmemb")
            raise InputError(
                f"values such as {shown(longest)} look like binary digits; {advice}, or pass radix=10"
            )
    elif 20 * len(lettered := [cell for cell in cells if not NUMBER.fullmatch(cell)]) > len(cells) > 2:
        advice = WHICH_RADIX.format(16, "$readmemh")
        raise InputError(f"values such as {shown(lettered[0])} look hexadecimal; {advice}")


def read_memory(
    text: bytes, radix: int | None, width: int | None, limits: SizeLimits
) -> tuple[Array, int | None]:
    """The words by address, and their width: the caller's, else the file's, else that of their digits."""
    limits.require(unpacked_bytes=8 * len(text))
    text, stated = _plain(text.lower(), limits)
    if radix and stated.get(b"radix", radix) != radix:
        raise InputError(f"the file gives the radix {stated[b'radix']}, not {radix}", ("radix",))
    radix, widths = stated.get(b"radix", radix), set[int | None]()

    @lru_cache(maxsize=2**16)
    def value_of(cell: bytes) -> int:
        literal = _LITERAL.fullmatch(cell.replace(b"_", b""))
        if not literal:
            raise ValueError
        sign, size, letter, prefix, digits = literal.groups()
        if prefix == b"b" and radix == 16:
            prefix, digits = None, b"0b" + digits
        if (base := _RADICES.get(letter or prefix or b"", radix)) is None:
            advice = WHICH_RADIX.format("16, or 2 for binary digits,", "$readmemh")
            raise InputError(f"the file does not say if its numbers are hexadecimal; {advice}")
        widths.add(int(size) if size else None if base == 10 else len(digits) * (base.bit_length() - 1))
        return int(sign + b"0" + digits, base)

    values, addresses, address = array("q"), array("q"), 0
    for cell in _CELL.finditer(text):
        try:
            if cell[0].startswith(b"@"):
                address = int(cell[0][1:], 16)
            else:
                values.append(value_of(cell[0]))
                addresses.append(address)
                address += 1
        except InputError:
            raise
        except (ValueError, OverflowError):
            raise fault_at(
                text, cell.start(), f"{shown(cell[0])} is not a number in radix {radix or 16}"
            ) from None
    if not values:
        raise InputError("the memory holds no values")
    if not (width := width or stated.get(b"width")) and len(widths) > 1:
        raise InputError(
            "the values differ in length, so two's complement has no certain sign bit; pass width"
        )
    return _by_address(np.asarray(values), np.asarray(addresses)), width or next(iter(widths), None)


def _by_address(values: Array, addresses: Array) -> Array:
    """A later word replaces an earlier one at its address."""
    used, last = np.unique(addresses[::-1], return_index=True)
    if len(gaps := np.flatnonzero(np.diff(used) != 1)):
        raise InputError(f"the memory has no value at the address {used[gaps[0]] + 1:#x}")
    return values[::-1][last]


def _plain(text: bytes, limits: SizeLimits) -> tuple[bytes, dict[bytes, int]]:
    """Only words and @addresses, each on the line that it had, and the radix and width that were declared."""
    is_mif = re.search(rb"\bcontent\s+begin\b", text) is not None
    comments, frame = _MIF if is_mif else _COE if re.search(rb"(?m)^[ \t]*+\w*radix *=", text) else _VERILOG
    text, stated = without_comments(_without(comments, text)), {b"radix": 16} if is_mif else {}
    for name, value in re.findall(rb"((?:address_)?radix|width)\s*=\s*(\w+)", text[: 2**12]):
        if value not in (known := _WIDTHS if name == b"width" else _RADICES):
            raise InputError(f"cannot read values of the {name.decode()} {shown(value)}")
        stated[name] = known[value]
    text = _without(frame, text)
    return _with_addresses(text, stated.get(b"address_radix", 16), limits) if is_mif else text, stated


def _with_addresses(text: bytes, radix: int, limits: SizeLimits) -> bytes:
    """A .mif has entries such as "5 : 3f 01;", and "[0..7] : 0;", whose words repeat to fill the range."""
    spent = 0

    def entry(found: re.Match[bytes]) -> bytes:
        nonlocal spent
        try:
            first, last = int(found[1], radix), int(found[2] or found[1], radix)
        except ValueError:
            raise fault_at(text, found.start(), f"cannot read the address in {shown(found[0])}") from None
        words = found[3].split()
        count = max(last - first + 1, 0) if found[2] else len(words)
        limits.require(unpacked_bytes=(spent := spent + count * (100 + max(map(len, words), default=0))))
        return b"@%x %s%s" % (first, b" ".join(islice(cycle(words), count)), _line_ends(found))

    return _MIF_ENTRY.sub(entry, text)


def _without(pattern: bytes, text: bytes) -> bytes:
    return re.sub(pattern, _line_ends, text)


def _line_ends(found: re.Match[bytes]) -> bytes:
    return b" " + b"\n" * found[0].count(b"\n")
