"""Files as they were in a git revision: through its links and filters, as a checkout would give them."""

import os
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from powerspec.errors import Place

_LINK = "120000"
_MOST_LINKS = 40
_LFS_POINTER = b"version https://git-lfs"


class Revision:
    def __init__(self, name: str, scratch: Path, place: Place) -> None:
        """A blank name is the index, as in git. Copies go in `scratch`, and errors at `place`."""
        self.name, self._scratch, self._place = name, scratch, place
        self.top = Path.cwd()
        self.top = (self.top / os.fsdecode(self._git("rev-parse", "--show-cdup")).strip()).resolve()
        # An index of its own lists the revision's files and holds its attributes, and the user's is left alone.
        self._index = {"GIT_INDEX_FILE": str(scratch / "index")} if name else {}
        if name:
            tree = self._git("rev-parse", "--verify", "--end-of-options", name).decode().strip()
            self._git("-c", "core.splitIndex=false", "read-tree", tree, env=self._index)
        self._entries: dict[Path, tuple[str, str]] = {}  # → (mode, object)
        for entry in os.fsdecode(self._git("ls-files", "--stage", "-z", env=self._index)).split("\0")[:-1]:
            details, _, path = entry.partition("\t")
            mode, blob, _ = details.split()
            self._entries[self.top / path] = mode, blob

    def _run(self, *arguments: str, env: Mapping[str, str] | None = None) -> subprocess.CompletedProcess[bytes]:
        environment = {**os.environ, "LC_ALL": "C", **(env or {})}
        try:
            return subprocess.run(["git", *arguments], capture_output=True, cwd=self.top, env=environment)
        except OSError:
            raise self._place.error("Reading a revision needs git, which is not installed.") from None

    def _git(self, *arguments: str, env: Mapping[str, str] | None = None) -> bytes:
        done = self._run(*arguments, env=env)
        if done.returncode:
            raise self._place.error(
                f"This is neither a file nor a REV:path that git knows ({_cause(done)}). Check the revision."
            )
        return done.stdout

    def resolve(self, path: Path) -> Path:
        """Where an absolute path leads, by the links that the revision had."""
        found, pending, links = Path(), list(reversed(path.parts)), 0
        while pending:
            part = pending.pop()
            found = found.parent if part == ".." else found / part
            if (target := self._link_target(found)) is not None:
                if (links := links + 1) > _MOST_LINKS:
                    raise self._place.error(f"The link {self.label(found)} leads back to itself. Use another revision.")
                found = found.parent
                pending += reversed(Path(target).parts)
        return found

    def _link_target(self, path: Path) -> str | None:
        if not self.covers(path):
            return os.readlink(path) if os.path.islink(path) else None
        mode, blob = self._entries.get(path, ("", ""))
        return os.fsdecode(self._git("cat-file", "blob", blob)) if mode == _LINK else None

    def covers(self, path: Path) -> bool:
        """Whether git could hold a file at this path."""
        return path.is_relative_to(self.top) and not path.is_relative_to(self.top / ".git")

    def has(self, path: Path) -> bool:
        return self._entries.get(path, ("",))[0].startswith("100")

    def label(self, path: Path) -> str:
        return f"{self.name}:{Path(os.path.relpath(path, self.top)).as_posix()}"

    def read(self, path: Path) -> bytes:
        """The content of a resolved path that the revision has."""
        inside = path.relative_to(self.top).as_posix()
        then = self._git("check-attr", "--cached", "--all", "--", inside, env=self._index)
        if then == self._git("check-attr", "--all", "--", inside):
            done = self._run("cat-file", "--filters", f"--path={inside}", self._entries[path][1])
            copy = None
        else:
            # `cat-file` goes by today's attributes; a checkout in an empty folder goes by the revision's.
            folder = tempfile.mkdtemp(dir=self._scratch)
            done = self._run(f"--work-tree={folder}", "checkout-index", "--", inside, env=self._index)
            copy = Path(folder, inside)
        # Git only complains if a filter that is not `required` fails, and hands over the unfiltered bytes.
        if done.returncode or b"error: " in done.stderr:
            raise self._place.error(f"Git cannot check out {self.label(path)} ({_cause(done)}). Mend its filter.")
        content = copy.read_bytes() if copy else done.stdout
        if content.startswith(_LFS_POINTER):
            raise self._place.error(f"{self.label(path)} is only a pointer to the file. Set up Git LFS, and fetch it.")
        return content


def _cause(done: subprocess.CompletedProcess[bytes]) -> str:
    last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return last.removeprefix("fatal: ").removeprefix("error: ").rstrip(".")
