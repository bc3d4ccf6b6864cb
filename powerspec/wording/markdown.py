"""Users' text inside Markdown stays text."""

import re


def escape(text: object) -> str:
    line = re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", re.sub(r"[ \t\r\n]+", " ", str(text)).strip())
    line = re.sub(r":(?=[\w+\\-]+:)", r"\\:", line)  # an emoji's name
    line = " ".join(map(_unlinked, line.split(" ")))
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", line)  # the start of a list or a rule


def _unlinked(word: str) -> str:
    """GitHub links a bare address with its backslashes in it, so one that needed escapes is kept from being a link."""
    if "\\" not in word:
        return word
    return re.sub(r"(?<!\\)(?=://)|(?<=www)(?=\.)", r"\\", word)


def unescape(text: str) -> str:
    return re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", text)


def fenced(code: str, language: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return f"{fence}{language}\n{code.strip(chr(10))}\n{fence}"
