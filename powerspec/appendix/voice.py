"""The places in the appendix where a kind's template, or a layer's, has its say. Each is a macro of `c`."""

from collections.abc import Sequence
from typing import Any

from powerspec.wording.filters import prose
from powerspec.wording.templates import macros

# Any may be left out. A phrase is part of a sentence or a paragraph.
PHRASES = {
    "people": "what the sizes count, in the plural, if not participants",
    "subject": "what `outcome` names, if not the outcome",
    "design": "sentences that say what is compared with what",
    "test": "the test's name, with no article",
    "analysis": "clauses that follow that name, each starting with a comma",
    "equivalence": "what equivalence is called, if it has a name of its own",
    "estimand": "the effect's name, with which way round it is taken",
    "criterion": "the sentences on the analysis: from a layer, or from a kind without a test",
    "requirement": "for a kind without a test: completes 'To …, the analysis needs'",
    "aim": "what the power is for, in place of detecting the effect",
    "success": "from a layer: follows what the power is for, where there are several tests",
    "limits": "from a layer: follows the aim in the answer at a glance, to give its margin",
    "further_assumptions": "sentences that follow the list of assumptions",
    "effect": "completes 'power to detect …'",
    "truth": "completes 'if …', for the effect that a margin is planned around",
    "events": "the events needed or expected, where they carry the information",
    "units": "what holds those analysed",
    "purpose": "replaces 'to analyse' in the answer at a glance",
    "in_brief": "follows the size, in the answer at a glance",
    "proviso": "completes 'provided that …', where the answer is better said in other terms",
    "caveat": "sentences that end the answer at a glance",
    "result": "sentences that follow the answer",
    "lost": "follows 'dropout', where more than one person is lost at a time",
    "recruitment": "sentences that follow the number to recruit; without `dropout`, a kind's replace those that say so",
    "interval": "completes 'a confidence interval, by …', where the kind gives its own half-width",
    "size_symbol": "the size in formulas, if not n",
    "rounding": "sentences that follow the rounding of the size",
    "information": "what interim looks are timed by, if not information",
    "at_looks": "how much of it there is at each, if not the number analysed",
    "at_bounds": "what an estimate at an interim bound is of, if not the effect",
    "stopping": "what to expect of the interim looks, in place of the expected size",
    "favours": "completes 'a positive z …'",
    "combinations": "sentences on what else differs between the combinations of a grid",
    "what_if": "sentences that follow the caption of the table of what-ifs",
    "sensitivity": "the heading of the sensitivity analysis, where that word means something else",
    "theta": "completes 'Let θ be …'",
    "hypotheses": "the hypotheses, where they are not about θ",
    "degrees_of_freedom": "a sentence that defines ν",
    "dropout": "sentences that follow the working for dropout",
    "simulated": "completes 'In 10,000 …', where what is simulated is not studies of this design",
    "draws": "sentences on how simulated data are drawn",
}
# These keep their lines.
BLOCKS = {
    "assumptions": "lines that start with a dash, and complete 'The calculation assumes …'",
    "opening": "paragraphs in place of the statement's first",
    "statement": "further paragraphs of the statement",
    "table_rows": "further rows of the table of assumptions",
    "exhibits": "tables and figures that follow it; `words.figure` places a picture of model/charts.py",
    "notebook_table": "one table that follows the statement in a notebook",
    "variance": "the paragraphs and formulas that lead to the standard error",
    "power": "those for power, where it does not follow from a pivot",
    "check": "the same, with the plan's numbers",
    "size": "paragraphs that follow the formula for the size",
    "simulation": "paragraphs in place of those on the simulation's results",
    "look_rows": "further rows of the table of looks",
    "section": "from a layer: its own section of the appendix",
    "references": "lines that start with a dash, for the works that it cites",
}


class Voice:
    """`voice.effect` is what these templates' macros `effect` say, one after another."""

    def __init__(self, templates: Sequence[str], facts: Any) -> None:
        self._templates, self._facts = templates, facts

    def __getattr__(self, place: str) -> str:
        if place not in PHRASES and place not in BLOCKS:
            raise AttributeError(place)
        found = [getattr(macros(template), place, None) for template in self._templates]
        text = "\n".join(str(macro(self._facts)) for macro in found if macro)
        return prose(text) if place in PHRASES else text if text.strip() else ""


def label_of(key: str, templates: Sequence[str], facts: Any) -> str:
    """From the first template that has a macro `label_<key>`, or the key among its `LABELS`.

    Its macro `any_label(c, key)` labels names that the spec makes up.
    """
    for module in map(macros, templates):
        macro = getattr(module, f"label_{key.replace('.', '_')}", None)
        if text := prose(macro(facts)) if macro else getattr(module, "LABELS", {}).get(key):
            return str(text)
        if hasattr(module, "any_label") and (text := prose(module.any_label(facts, key))):
            return text
    return ""
