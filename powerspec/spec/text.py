"""Bytes to text, however the file was saved."""

import codecs
import re
from pathlib import Path

from powerspec import limits
from powerspec.errors import Place, Problem, shorten

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What Word and other editors put in place of plain signs.
PLAIN_SIGNS = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒－", "-"),
        **dict.fromkeys("\u00a0\u202f\u2009\u2007\u3000", " "),
        **dict.fromkeys("\u200b\u200e\u200f\ufeff", ""),
        **dict.fromkeys("“”„‘’", '"'),
        **{"×": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!=", "％": "%", "²": "^2", "³": "^3"},
    }
)

_LETTER = "À-ÖØ-öø-ÿŠŒŽšœžŸ"
# What other code pages look like when they are read as Windows-1252, and Western text does not.
_NOT_WESTERN = re.compile(
    "|".join(
        (
            "[ƒˆ˜¤¦¨¯¸]|Œ[^DINSUdinsu]",
            rf"[‚…†‡‰‹›•™¢£¥§©¬®¶¹³¼½¾×÷¡¿][^\x00-\x7f\xa0{_LETTER}’”»…†‡]",  # two signs in a row
            rf"[{_LETTER}][‰‹•¢£¥§©¬¶¼½¾×÷¡¿„‘]|[‰›™¢£¥©¬®µ¶¹³¼½¾÷][{_LETTER}]",  # a sign against an accented letter
            r"[A-Za-z][‚„…†‡‰‹›¢£¥¶¹³¼¾¡¿][a-z]|[A-Za-z]‚",  # a sign inside a word
            r"[a-z][À-ÖØ-ÞŠŒŽŸ]|Ÿ[a-z]",  # a capital inside a word
            rf"(?<![A-Za-z{_LETTER}])[{_LETTER}]{{2,}}(?![A-Za-z{_LETTER}])",  # a word with no plain letter
            # A cell of one or two Japanese characters: each starts with one of these, and ends in anything.
            r'(?m:(?<![^\n,;\t" ])([‚„†‡‰Š‹ŒŽ‘’“”•–—™š›œžŸ][@-~\x80-\U0000ffff])+(?=[,;\t"\r]|$))',
        )
    )
)
_SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'


def read_bytes(path: Path, limit: int) -> bytes:
    place = Place(str(path))
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise place.error("There is no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        raise place.error(f"The file cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(content) > limit:
        raise place.error(limits.past("file size in bytes", max(path.stat().st_size, limit + 1), limit, "Split it."))
    return content


def decode(content: bytes, file: str) -> str:
    """Text with plain line ends. A file that is not Unicode is read as Windows-1252."""
    marked = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    head = content[:400]
    if not marked and head.count(0) * 4 > len(head):
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    # A run of high bytes is another alphabet, and a UTF-8 letter means a damaged UTF-8 file: neither is Western text.
    western = [] if re.search(rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2\x80", content) else ["cp1252"]
    for encoding in marked or ["utf-8", *western]:
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
        if control := re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text):
            raise Place(file, text.count("\n", 0, control.start()) + 1, 1).error(
                f"The file holds the control character U+{ord(control[0]):04X}. Remove it, or save as plain UTF-8 text."
            )
        return text
    line = 1 if marked else _first_line_not_utf8(content)
    raise Place(file, line, 1).error(
        "The file's encoding is not Unicode or Windows-1252, or is mixed: it may be Shift-JIS or another code page. "
        f"{_SAVE_AS_UTF8}"
    )


def _first_line_not_utf8(content: bytes) -> int | None:
    try:
        content.decode()
    except UnicodeDecodeError as error:
        return content.count(b"\n", 0, error.start) + 1
    return None


def encoding_doubt(content: bytes, file: str) -> Problem | None:
    """A warning if `decode` took the file for Windows-1252 and its text does not look Western.

    A few words do not show which other code page is meant, so none is guessed. The digits are the same in all.
    """
    if b"\0" in content[:400] or _first_line_not_utf8(content) is None:
        return None
    for number, line in enumerate(content.splitlines(), 1):
        text = "" if line.isascii() else line.decode("cp1252", errors="replace")
        if match := _NOT_WESTERN.search(text):
            start = max(text.rfind(separator, 0, match.start()) for separator in ",;\t") + 1
            quoted = shorten(re.split("[,;\t]", text[start:])[0], 30)
            return Place(file, number, 1).problem(
                f"The file is not UTF-8, and as Windows-1252 line {number} has `{quoted}`, which looks garbled. "
                f"Its encoding may be Shift-JIS or another code page. {_SAVE_AS_UTF8}"
            )
    return None
