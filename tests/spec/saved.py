"""Small studies that read a data file, for the tests of how people save one."""

import openpyxl

import powerspec

ROWS = [["a", 3], ["b", 5], ["a", 4], ["b", 7], ["a", 2], ["b", 9]]
PILOT_CSV = "arm,pain\n" + "".join(f"{arm},{pain}\n" for arm, pain in ROWS)
WITH_IDS = "id,arm,pain\n" + "".join(f"{i},{arm},{pain}\n" for i, (arm, pain) in enumerate(ROWS, 1))
# The estimate, the rows used and the rows left out.
CLEAN = (-4, 6, 0)
POWERCAL = ("powercal", "n", "--power", 0.9, "--alpha", 0.05, "--delta", 1)
_QUESTION = {"powerspec": 1, "effect": 15, "alpha": 0.05, "power": 0.9, "solve": "n"}


def pilot(path, **keys):
    """As CLEAN, and the warnings as one text."""
    keys = {"file": str(path), "outcome": "pain", "group": "arm", "first": "a", "statistic": "mean_difference"} | keys
    result = powerspec.run(_QUESTION | {"effect": 1, "design": {"kind": "influence", "pilot": keys}}).calculations[
        "main"
    ]
    found = round(result.plan["pilot.estimate"], 9), result.plan["pilot.n"], result.plan["pilot.excluded"]
    return found, " ".join(result.warnings)


def scenarios(source, column="sd", **keys):
    """Label → the value of a column, and the warnings as one text."""
    source = source if isinstance(source, dict) else str(source)
    spec = _QUESTION | {"design": {"family": "normal", "sd": 30}, "scenarios": source} | keys
    result = powerspec.run(spec).calculations["main"]
    return dict(zip(result.columns["scenario"], result.columns[column], strict=True)), " ".join(result.warnings)


def workbook(merged=(), formats=(), **sheets):
    """Writes book.xlsx. `merged` and `formats` are for its last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for cell, code in dict(formats).items():
        sheet[cell].number_format = code
    book.save("book.xlsx")
    return "book.xlsx"
