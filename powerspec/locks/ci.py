"""A check's findings, in the forms that CI systems read."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

from powerspec.errors import Problem


def _from_the_top(file: str) -> str:
    """GitHub places an annotation only if its path starts at the top of the repository."""
    path, here = Path(os.path.realpath(file)), Path.cwd()
    # The working folder's repository comes first, since the file's own may be a submodule.
    tops = [folder for folder in (here, *here.parents, *path.parents) if os.path.exists(folder / ".git")]
    if workspace := os.environ.get("GITHUB_WORKSPACE"):  # a checkout made without git has no .git
        tops.append(Path(workspace).resolve())
    top = next((top for top in tops if path.is_relative_to(top)), None)
    return path.relative_to(top).as_posix() if top and os.path.isdir(path.parent) else file


def github_annotation(problem: Problem) -> str:
    def escaped(text: str) -> str:
        return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")

    file = escaped(_from_the_top(problem.file)).replace(":", "%3A").replace(",", "%2C")
    position = f",line={problem.line},col={problem.column or 1}" if problem.line else ""
    return f"::error file={file}{position},title=powerspec::{escaped(problem.message)}"


def junit_report(failures: Mapping[str, Sequence[Problem]], errors: Mapping[str, Sequence[Problem]]) -> bytes:
    """One test case a spec. `failures` has every spec that could be solved."""
    counts = {
        "tests": len(failures) + len(errors),
        "failures": sum(map(bool, failures.values())),
        "errors": len(errors),
    }
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", {"name": "powerspec", **{k: str(n) for k, n in counts.items()}})
    for tag, found in (("failure", failures), ("error", errors)):
        for file, problems in found.items():
            case = ElementTree.SubElement(suite, "testcase", classname="powerspec", name=file, file=file)
            if problems:
                ElementTree.SubElement(case, tag, message=problems[0].message).text = "\n".join(map(str, problems))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
