import csv
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import peer, timed
from tests.catalogue import solved


def workbook_against_csv():
    xlsxwriter, openpyxl = peer("xlsxwriter"), peer("openpyxl")
    rng = np.random.default_rng(1)
    rows = [["id", "arm", "age", "baseline", "pain"]]
    for index, (age, baseline, pain) in enumerate(rng.normal(50, 10, (100_000, 3)).round(2).tolist()):
        rows.append([index + 1, "ab"[index % 2], round(age), baseline, pain])

    def plan(path):
        pilot = {"file": str(path), "outcome": "pain", "group": "arm", "first": "a", "statistic": "mean_difference"}
        question = {"effect": 1, "alpha": 0.05, "power": 0.9, "solve": "n"}
        return solved({"powerspec": 1, "design": {"kind": "influence", "pilot": pilot}, **question}).plan

    with tempfile.TemporaryDirectory() as folder:
        text, workbook = Path(folder, "pilot.csv"), Path(folder, "pilot.xlsx")
        with text.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        with xlsxwriter.Workbook(workbook) as book:
            sheet = book.add_worksheet()
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        (from_text, first), (from_workbook, second) = (timed(lambda x=path: plan(x), 3) for path in (text, workbook))
        assert first == second
        yield f"{from_workbook / from_text:.1f} times as long as CSV ({from_workbook:.3g} s against {from_text:.3g} s)"
        bare, count = timed(lambda: len(list(openpyxl.load_workbook(workbook, read_only=True).active.values)), 1)
        assert count == len(rows)
        yield f"{from_workbook / bare:.2f} of the time that openpyxl takes only to read the cells ({bare:.3g} s)"
