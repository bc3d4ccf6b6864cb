import html
import json
import re
import sys
import zipfile
from pathlib import Path

import pytest

from powerspec.engine.study import prepare, solve_study
from powerspec.engine.workers import Workers
from powerspec.output import report
from tests.catalogue import COMBINATIONS, DESIGNS, RANK_TESTS, changed, plan_of, without
from tests.conftest import ROOT, SPEC

SPECS = sorted((ROOT / "specs").glob("*.yaml"))
HOSTILE = "<script>x</script> {{ 7*7 }} a|b $c$ *d* ![e](http://127.0.0.1:9/e.png) `f` \\g &amp; _é 试验_"


@pytest.fixture
def word():
    pytest.importorskip("pypandoc", reason="needs the word extra")


@pytest.fixture
def appendix(monkeypatch):
    """A spec's Markdown, without the time that drawing takes."""
    monkeypatch.setattr(report, "draw", lambda *arguments: b"")

    def render(spec):
        return report.render_report(solve_study(*prepare(spec), Workers()), "a", ["md"])[0]["a.md"].decode()

    return render


def statement(markdown):
    return re.search(r"Statement for the protocol\n\n(.*)", markdown)[1]


def text_of(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def word_text(path):
    return zipfile.ZipFile(path).read("word/document.xml").decode()


def assert_reads_cleanly(markdown):
    prose = re.sub(r"(?s)```.*?```|\]\(.*?\)|\$[^$\n]*\$", "X", markdown)
    assert not re.findall(
        r".{0,30}(?:\bNone\b|\bnan\b|\{\{|\{%|@|\.\.| [,.;](?:\s|$)|[a-z]\.[A-Z][a-z]|\(\)|^ ).{0,30}", prose, re.M
    )
    assert "—" not in statement(markdown) and "\\infty" not in markdown
    for table in re.findall(r"(?m)(?:^\|.*\n)+", markdown):
        assert len({len(re.findall(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1 and "| ---" in table, (
            table
        )


@pytest.mark.parametrize("name", [*COMBINATIONS, *RANK_TESTS])
def test_every_design_states_its_size(appendix, name):
    spec = changed((COMBINATIONS | RANK_TESTS)[name], dropout=0.1, report={"figures": [], "tables": []})
    plan, markdown = plan_of(spec), appendix(spec)
    assert_reads_cleanly(markdown)
    assert f"{plan['n_total']:,}" in statement(markdown) and f"{plan['recruit_total']:,}" in statement(markdown)


@pytest.mark.parametrize(
    "name", [*DESIGNS, *(name for name in COMBINATIONS if name.startswith(("t +", "score +", "schoenfeld +")))]
)
def test_every_unknown_and_a_study_without_a_plan(appendix, name):
    spec = COMBINATIONS[name]
    sized = changed(spec, n=plan_of(spec)["n"])
    unknowns = ["half_width"] if "half_width" in spec else ["power", "effect", "margin", "sd", "follow_up"]
    for unknown in unknowns + ["alpha"] * ("interim" not in spec):
        if (question := without(sized, unknown)) != sized:
            views = {} if unknown == unknowns[0] else {"report": {"figures": [], "tables": []}}
            assert_reads_cleanly(appendix(question | {"solve": unknown} | views))
    markdown = appendix(changed(spec, alpha=None, grid={"alpha": [0.01, 0.05, 2]}))
    assert_reads_cleanly(markdown)
    assert "No single set of values" in markdown and "No answer: alpha must be above 0 and below 1" in markdown


def evaluated(tex):
    """A calculator, for the arithmetic that the method prints."""
    text = re.sub(r"\\left|\\right", "", tex).replace("\\times", "*").replace("^", "**")
    text = re.sub(r"\{(-[\d.]+)\}", r"(\1)", text)
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
    assert re.fullmatch(r"[-+*/(). \d]*", text), tex
    return eval(text)


@pytest.mark.parametrize(
    "name",
    ["z", "odds ratio", "score, ratio + margin", "dupont", "freedman", "risk ratio + cluster", "gamma + precision"],
)
def test_the_printed_numbers_give_the_printed_size(appendix, name):
    line = re.search(r"(?m)^n = .* = (.*) = ([\d.]+)$", appendix(COMBINATIONS[name]))
    assert evaluated(line[1]) == pytest.approx(float(line[2]), rel=1e-4)
    assert float(line[2]) == pytest.approx(plan_of(COMBINATIONS[name])["n_exact"], abs=0.005)


def test_nothing_is_rounded_in_the_studys_favour(appendix, write):
    assert "has 89.9% power" in appendix(write(SPEC.replace("power: 0.9\nsolve: n", "n: 85\nsolve: power")))  # 0.899894
    assert "has 99.9% power" in appendix(write(SPEC.replace("power: 0.9\nsolve: n", "n: 8500\nsolve: power")))
    detectable = SPEC.replace("effect: 15", "n: 85").replace("solve: n", "solve: effect")  # 15.0028
    assert "of 15.01 " in statement(appendix(write(detectable)))
    assert "of −15.01 " in statement(appendix(write(detectable + "direction: decrease\n")))
    assert "at most 29.99." in statement(
        appendix(write(SPEC.replace("  sd: 30\n", "").replace("solve: n", "n: 85\nsolve: sd")))
    )


def test_a_plan_without_a_solution_says_so(cli, write):
    cli("report", write(SPEC.replace("15", "0")), "-f", "md", status=1)
    assert "This calculation has no solution" in Path("reports/study.md").read_text(encoding="utf-8")


def test_a_large_grid_is_summarised_with_its_rows_beside(cli, write):
    cli(
        "report",
        write(SPEC + "grid:\n  effect: {from: 1, to: 50, step: 0.5}\n  sd: {from: 10, to: 40, step: 1}\n"),
        "-f",
        "md",
    )
    markdown = Path("reports/study.md").read_text(encoding="utf-8")
    assert "**172**" in markdown and "(study.rows.csv)" in markdown and markdown.count("\n|") < 40
    assert len(Path("reports/study.rows.csv").read_text().splitlines()) == 99 * 31 + 1


def test_every_bundled_spec_renders_in_all_three_formats(cli, word):
    cli("report", ROOT / "specs", "-f", "html", "-f", "md", "-f", "docx")
    index = Path("reports/index.html").read_text(encoding="utf-8")
    for spec in SPECS:
        page, markdown = (Path(f"reports/{spec.stem}.{form}").read_text(encoding="utf-8") for form in ("html", "md"))
        assert_reads_cleanly(markdown)
        assert f'href="{spec.stem}.html"' in index and "<svg" in page and str(ROOT) not in page
        assert "\\" not in text_of(page), "TeX was left in the page"
        assert all(Path("reports", name).is_file() for name in re.findall(r"\]\((.*?\.svg)\)", markdown))
        document = word_text(f"reports/{spec.stem}.docx")
        assert (
            "<w:tbl>" in document
            and "<w:drawing>" in document
            and "$" not in text_of(document).partition("Provenance")[0]
        )
    assert "<m:oMath>" in word_text("reports/ldl.docx")


def test_the_same_spec_gives_the_same_bytes_and_check_finds_a_stale_report(cli, write, word):
    forms = ("-f", "html", "-f", "md", "-f", "docx")
    cli("report", write(), *forms)
    cli("report", write(SPEC.replace("\n", "\r\n"), "elsewhere/study.yaml"), *forms, "--check")
    assert cli("report", write(SPEC.replace("30", "31")), *forms, "--check", status=1).stderr.count("stale") >= 3
    assert "sd: 30" in Path("reports/study.md").read_text(encoding="utf-8")


def hostile_spec():
    design = {"family": "normal", "sd": 1, "groups": {"a": {"label": HOSTILE}, "b": {}}}
    rows = {"scenarios": {HOSTILE: {"sd": 2}, "_plain": {"sd": 1}}, "grid": {"effect": [1, 2, 3]}}
    words = {
        "title": HOSTILE,
        "outcome": HOSTILE,
        "unit": "$a$<b>",
        "rationale": {"sd": HOSTILE + "\n\n# Heading\n```"},
    }
    return json.dumps(
        {"powerspec": 1, "design": design, "effect": 1, "alpha": 0.05, "power": 0.9, "solve": "n"} | rows | words,
        ensure_ascii=False,
    )


def test_users_text_stays_text(cli, write, word):
    cli("report", write(hostile_spec()), "-f", "html", "-f", "docx")
    page, document = Path("reports/study.html").read_text(encoding="utf-8"), word_text("reports/study.docx")
    for markup in (page, document):
        assert text_of(markup).partition("Provenance")[0].count(HOSTILE) >= 6
    assert not re.search(r"<(script|img|b>|a )", page) and page.count("<h1") == 1
    assert document.count("<w:drawing>") == 1 and "<w:hyperlink" not in document
    figure = text_of(re.search(r"(?s)<svg.*</svg>", page)[0])
    assert all(text in figure for text in ("$a$<b>", "_plain", "<script>x</script>", "试验"))


def test_specs_with_one_stem_get_a_report_each(cli, write):
    for name, sd in (("a/study.yaml", "30"), ("a/b/study.yaml", "25"), ("a/index.yaml", "20")):
        write(SPEC.replace("30", sd), name)
    cli("report", "a", "-f", "md")
    assert sorted(path.name for path in Path("reports").glob("*.md")) == [
        "b-study.md",
        "index-2.md",
        "index.md",
        "study.md",
    ]


def test_a_users_template_extends_ours_in_a_sandbox(cli, write):
    path = write(SPEC + "report: {template: mine.j2}\n")
    write('{% extends "appendix.md.j2" %}\n{% block method %}\nOurs: {{ c.plan.n_total }}.\n{% endblock %}', "mine.j2")
    cli("report", path, "-f", "md")
    markdown = Path("reports/study.md").read_text(encoding="utf-8")
    assert "Ours: 172." in markdown and "## Method" not in markdown and "## Assumptions" in markdown
    for text in ("{{ title.__class__.__mro__ }}", "{% include '../study.yaml' %}", "{% if %}", "{{ nothing }}"):
        write("\n" + text, "mine.j2")
        assert cli("report", path, status=2).stderr.startswith("mine.j2:2:1: The template failed")


def test_word_takes_a_sponsors_styles(cli, write, word):
    cli("report", write(), "-f", "docx", "-o", "first")
    with zipfile.ZipFile("first/study.docx") as ours, zipfile.ZipFile("sponsor.docx", "w") as theirs:
        for name in ours.namelist():
            theirs.writestr(name, ours.read(name).replace(b"Times New Roman", b"Sponsor Serif"))
    cli("report", write(SPEC + "report: {reference_doc: sponsor.docx}\n"), "-f", "docx")
    assert b"Sponsor Serif" in zipfile.ZipFile("reports/study.docx").read("word/styles.xml")


def test_without_the_word_extra_the_message_says_how_to_get_it(cli, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    message = cli("report", write(), "-f", "docx", status=2).stderr
    assert sys.executable in message and " -m pip install pypandoc-binary`" in message


def test_a_printed_starter_brings_no_machine_path_into_its_report(cli, write, appendix):
    starter = cli("init").stdout
    assert "$schema=file:" in starter and "file:" not in appendix(write(starter))


@pytest.mark.parametrize(
    ("name", "words"), [("negative binomial", "a negative binomial"), ("inverse gaussian", "an inverse Gaussian")]
)
def test_the_statement_names_a_model_that_the_test_does_not_imply(appendix, name, words):
    assert f"significance level, under {words} model." in statement(appendix(DESIGNS[name]))
