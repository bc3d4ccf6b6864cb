"""What to write for a word that people use and the format does not. The words are data, in schemas/hints.json."""

import json
import re
from functools import cache
from typing import Any

from powerspec.resources import resource


@cache
def _hints() -> list[dict[str, Any]]:
    return json.loads((resource("schemas") / "hints.json").read_text(encoding="utf-8"))


def _plain(word: str) -> str:
    return re.sub(r"[-_. ]", "", word.casefold())


def hint_for(word: str, value: str = "", kind: str = "", under: str = "") -> str:
    """The advice for a key, or with `under` for a value of that key. Advice for the design's `kind` comes first."""
    fitting = [
        hint
        for hint in _hints()
        if _plain(word) in map(_plain, hint["words"])
        and hint.get("under", "") == under
        and hint.get("kind", kind) == kind
    ]
    if not fitting:
        return ""
    best = max(fitting, key=lambda hint: "kind" in hint)
    return str(best["advice"]).replace("<value>", value or best.get("example", "…"))
