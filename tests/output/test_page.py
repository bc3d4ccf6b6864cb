"""The layout of the HTML and Word pages."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.conftest import SPEC
from tests.output.test_report import text_of, word_text

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


@pytest.fixture
def pages(cli, write):
    """The HTML and the Word document's XML, for a spec or for a template."""
    pytest.importorskip("pypandoc", reason="needs the word extra")

    def render(spec=SPEC, template=None):
        if template:
            spec += f"report: {{template: {write(template, 'mine.j2')}}}\n"
        cli("report", write(spec), "-f", "html", "-f", "docx")
        return Path("reports/study.html").read_text(encoding="utf-8"), word_text("reports/study.docx")

    return render


def test_a_two_way_table_has_a_spanning_header(pages):
    page, document = pages(SPEC + "grid: {effect: [10, 15, 20, 25], sd: [25, 30, 35]}\n")
    head = re.findall(r"(?s)<thead>.*?</thead>", page)[-1]
    assert re.search(r'colspan="3">Standard deviation<', head) and 'rowspan="2"' in head
    assert text_of(head).split()[-3:] == ["25", "30", "35"]
    table = list(ElementTree.fromstring(document).iter(f"{W}tbl"))[-1]
    top, below = (row for row in table.iter(f"{W}tr") if row.find(f".//{W}tblHeader") is not None)
    assert top.find(f".//{W}gridSpan").get(f"{W}val") == "3"
    assert [text.text for text in below.iter(f"{W}t")] == ["25", "30", "35"]


def test_other_tables_with_empty_cells_keep_their_rows(pages):
    rule = "| - | - | - |"
    tables = [
        f"| a | b | |\n{rule}\n| | 1 | 2 |",
        f"| a | b | |\n{rule}\n| c | **1** | **2** |",
        f"| a | b | c |\n{rule}\n| | **1** | **2** |",
        f"| a | b | |\n{rule}",
        "| a |\n| - |\n| |",
    ]
    page, document = pages(template="\n\n".join(tables))
    assert page.count("<table>") == document.count("<w:tbl>") == 5
    assert "colspan" not in page and "gridSpan" not in document
