"""What calamine does not report, taken from a workbook's XML: errors, formulas, percentages and .ods merges."""

import html
import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from powerspec.spec.tables.cells import Unsaved
from powerspec.spec.tables.sheet import Address, check_cells

_CELL = rb"<(?:\w+:)?c( [^>]*%s[^>]*)(?<!/)>%s(.*?)</(?:\w+:)?c>"
_FORMULA = rb"<(?:\w+:)?f(?=[ >/])([^>]*)>([^<]*)"
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?(?<!/)>([^<]*)")
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class Markup:
    texts: dict[Address, str] = field(default_factory=dict)  # errors, and formulas without a result
    stale: list[Address] = field(default_factory=list)  # formulas whose results no spreadsheet computed
    percentages: list[Address] = field(default_factory=list)
    merged: list[tuple[Address, Address]] = field(default_factory=list)


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def xlsx_markup(archive: ZipFile, name: str, file: str) -> Markup:
    """Patterns pick out the few cells that matter, in a small part of the time that parsing every cell takes."""
    book_path = next(path for kind, path in _links(archive, "").values() if kind == "officeDocument")
    book, links = ElementTree.fromstring(archive.read(book_path)), _links(archive, book_path)
    entry = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
    xml = archive.read(links[next(value for key, value in entry.items() if key.endswith("}id"))][1])
    markup = Markup()
    if re.search(rb"""t=["']e["']""", xml):
        for attributes, body in re.findall(_CELL % (rb"""\bt=["']e["']""", b""), xml, re.DOTALL):
            markup.texts[_address_in(attributes)] = _value(body)
    if re.search(_FORMULA, xml):
        # Libraries that cannot compute formulas ask the spreadsheet to do it on opening.
        settings = {key: value for element in book.iterfind("{*}calcPr") for key, value in element.items()}
        asked = settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcOnSave") in ("0", "false")
        _mark_formulas(markup, xml, asked, file)
    styles = [archive.read(path) for kind, path in links.values() if kind == "styles"]
    if styles and (percent := _percent_styles(ElementTree.fromstring(styles[0]))):
        pattern = rb"""<(?:\w+:)?c( [^>]*\bs=["'](?:%s)["'][^>]*)(?<!/)>""" % b"|".join(percent)
        markup.percentages = [
            _address_in(attributes) for attributes in re.findall(pattern, xml) if b" r=" in attributes
        ]
    return markup


def _links(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Id → the kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    links = {}
    for link in ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        links[link.attrib["Id"]] = (posixpath.basename(link.attrib["Type"]), path)
    return links


def _mark_formulas(markup: Markup, xml: bytes, are_stale: bool, file: str) -> None:
    formulas = re.findall(_CELL % (b"", rb"\s*" + _FORMULA), xml, re.DOTALL)
    values = [_value(body) for *_, body in formulas]
    # XlsxWriter stores 0 for every formula. Among other results, a 0 may be a true one.
    are_placeholders = are_stale and set(values) <= {"", "0", "0.0"}
    count = 0
    for (attributes, options, formula, _), value in zip(formulas, values, strict=True):
        is_empty_text = re.search(rb"""\bt=["'](str|inlineStr)""", attributes)
        is_unsaved = are_placeholders or not (value or is_empty_text)
        if not (is_unsaved or are_stale):
            continue
        array = b"array" in options and re.search(rb"""\bref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""", options)
        top, left = _address_in(attributes)
        bottom, right = _address(array[3], array[4]) if array else (top, left)
        check_cells(count := count + (bottom - top + 1) * (right - left + 1), file)
        covered = [(line, position) for line in range(top, bottom + 1) for position in range(left, right + 1)]
        if is_unsaved:
            markup.texts |= dict.fromkeys(covered, Unsaved("=" + html.unescape(formula.decode())))
        else:
            markup.stale += covered


def _percent_styles(styles: ElementTree.Element) -> list[bytes]:
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {each.attrib["numFmtId"]: each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = [codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    return [b"%d" % index for index, code in enumerate(used) if is_percent_format(code)]


def _value(body: bytes) -> str:
    value = _VALUE.search(body)
    return value[1].decode().strip() if value else ""


def _address_in(attributes: bytes) -> Address:
    (letters, digits), *_ = re.findall(rb"""\br=["']([A-Z]+)(\d+)""", attributes)
    return _address(letters, digits)


def _address(letters: bytes, digits: bytes) -> Address:
    column = 0
    for letter in letters:
        column = 26 * column + letter - ord("A") + 1
    return int(digits), column - 1


def ods_markup(archive: ZipFile, name: str, file: str) -> Markup:
    xml, markup = archive.read("content.xml"), Markup()
    if not re.search(rb"-spanned=|:formula=|percentage", xml):
        return markup
    table = next(
        each for each in ElementTree.fromstring(xml).iter(f"{_TABLE}table") if each.get(f"{_TABLE}name") == name
    )
    line, count = 1, 0
    for row in table.iter(f"{_TABLE}table-row"):
        height, position = int(row.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                check_cells(count := count + height * width, file)
                for offset in range(height * width):
                    _mark_ods_cell(markup, cell, (line + offset // width, position + offset % width))
            position += width
        line += height
    return markup


def _mark_ods_cell(markup: Markup, cell: ElementTree.Element, address: Address) -> None:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    shown = "".join(text for paragraph in cell.iterfind("{*}p") for text in paragraph.itertext())
    down, across = (int(cell.get(f"{_TABLE}number-{what}-spanned", 1)) - 1 for what in ("rows", "columns"))
    if down or across:
        markup.merged.append((address, (address[0] + down, address[1] + across)))
    if formula and re.match(r"#[A-Z]|Err:", shown):
        markup.texts[address] = shown
    elif formula and not kind and not len(cell):
        markup.texts[address] = Unsaved(formula.removeprefix("of:"))
    elif kind == "percentage":
        markup.percentages.append(address)
