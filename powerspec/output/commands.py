"""Commands that messages advise, written so that they run as printed."""

import os
import shlex
import subprocess
from pathlib import Path


def command_line(*arguments: str | Path) -> str:
    words = ["powerspec", *map(_word, arguments)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _word(argument: str | Path) -> str:
    looks_like_an_option = isinstance(argument, Path) and str(argument).startswith("-")
    return os.path.join(os.curdir, argument) if looks_like_an_option else str(argument)
