"""Where the files named by a case come from: a folder, or memory alone."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path
from typing import Any

from noria.base.errors import CaseError, suggestion

MAX_FILE_BYTES = 200_000_000
"""For one file, and for all that are joined into one series."""
MAX_JOINED_FILES = 2_000

_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]")

if os.name == "nt":
    # There `tempfile` takes a denied folder for a clash of names, and would try two billion others. Numba uses it
    # to see whether it may keep its cache beside the package.
    tempfile.TMP_MAX = min(tempfile.TMP_MAX, 100)  # type: ignore[misc]


class Files:
    """The input files of a case, each read once and then held.

    Without a `folder` the disk is never touched. That is how uploads are kept from naming a path, and how
    a case travels to workers that share no disk.
    """

    def __init__(
        self,
        folder: Path | None = None,
        contents: Mapping[str, bytes] | None = None,
        origin: Path | None = None,
    ) -> None:
        self.folder = folder
        self.origin = origin
        self.contents = dict(contents or {})
        self.memory: dict[str, Any] | None = None
        """What was worked out from them, if a study of many runs has asked for that to be kept."""
        self.ahead: dict[str, Any] = {}
        """What was worked out from them to load a case, until its first use takes it."""

    def remembering(self) -> "Files":
        """The same files, for a study whose cases share their series."""
        files = Files(self.folder, self.contents, self.origin)
        files.memory = {}
        return files

    def read(self, name: str, place: str) -> bytes:
        """The bytes of the file that the key `place` calls `name`."""
        if name not in self.contents:
            path = self.path(name)
            if path is None:
                raise CaseError.at(place, f"no file '{name}' came with this case. Supply it with the case.")
            self.contents[name] = read_bytes(path, place)
        return self.contents[name]

    def read_all(self, names: str | list[str], place: str) -> dict[str, bytes]:
        """The files that a name, a pattern or a list of these stands for. Too many or too large are refused unread."""
        written = [names] if isinstance(names, str) else names
        found = list(dict.fromkeys(name for pattern in written for name in self._matching(pattern, place)))
        if len(found) > MAX_JOINED_FILES:
            raise CaseError.at(place, f"stands for over {MAX_JOINED_FILES:,} files, the limit. Name fewer.")
        size = sum(map(self._size, found)) if len(found) > 1 else 0
        if size > MAX_FILE_BYTES:
            raise CaseError.at(
                place,
                f"stands for files of {size / 1e6:,.0f} MB in all, and the limit is {MAX_FILE_BYTES / 1e6:.0f} MB. "
                "Keep only the years and columns that you need.",
            )
        return {name: self.read(name, place) for name in found}

    def _matching(self, pattern: str, place: str) -> list[str]:
        """In the last part of a path, `*` is any text and `?` any one character. Numbers sort as numbers."""
        last = re.split(r"[/\\]", pattern)[-1]
        if pattern in self.contents or not re.search("[*?]", last):
            return [pattern]
        start, wanted, path = pattern.removesuffix(last), last.replace("[", "[[]"), self.path(pattern)
        # Hidden files and a spreadsheet's locks lie beside the data and are none.
        fits = (
            name
            for name in (_files_in(path.parent) if path else self._held_in(start))
            if fnmatchcase(name.casefold(), wanted.casefold()) and not name.startswith((".", "~$"))
        )
        names = sorted(
            islice(fits, MAX_JOINED_FILES + 1),
            key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name),
        )
        if not names:
            raise CaseError.at(
                place, f"no file matches '{path or pattern}'. Paths are relative to the case file."
            )
        return [start + name for name in names]

    def _held_in(self, start: str) -> list[str]:
        names = [name.removeprefix(start) for name in self.contents if name.startswith(start)]
        return [name for name in names if not re.search(r"[/\\]", name)]

    def _size(self, name: str) -> int:
        path = self.path(name)
        if name in self.contents or path is None:
            return len(self.contents.get(name, b""))
        return path.stat().st_size if os.path.isfile(path) else 0  # noqa: PTH113 (Path.is_file can raise)

    def path(self, name: str) -> Path | None:
        """Where `name` lies on disk. Backslashes count as separators, so that a Windows case opens anywhere."""
        if self.folder is None:
            return None
        written = name.replace("\\", "/")
        return self.folder / (Path.home() / written[2:] if written.startswith("~/") else written)

    def on_disk(self) -> list[Path]:
        """The case file and every file read for it: what output must never overwrite."""
        return [path for path in (self.origin, *map(self.path, self.contents)) if path is not None]

    def detached(self) -> "Files":
        """The files read so far, with no tie to this machine's disk."""
        return Files(contents=self.contents)

    def sha256(self, name: str) -> str:
        """The hash of a file that has been read."""
        return hashlib.sha256(self.contents[name]).hexdigest()


def _files_in(folder: Path) -> Iterator[str]:
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        yield from (entry.name for entry in entries if entry.is_file())


def read_bytes(path: Path, place: str) -> bytes:
    """Read a user's file, refusing one that is missing, unreadable or past the size limit."""
    if any(ord(character) < 32 for character in str(path)):
        raise CaseError.at(
            place,
            f"the path {str(path)!r} holds a control character: between double quotes, TOML reads \\t and \\n "
            "as a tab and a line break. Write the path with / or between single quotes.",
        )
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            hint = suggestion(path.name, beside) if beside else "Paths are relative to the case file."
            raise CaseError.at(place, f"there is no file '{path}'. {hint}")
        if not path.is_file():
            raise CaseError.at(place, f"'{path}' is not a file. Name a file in it.")
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise CaseError.at(
                place,
                f"'{path}' has {size / 1e6:,.0f} MB and the limit is {MAX_FILE_BYTES / 1e6:.0f} MB. "
                "Keep only the years and columns that you need.",
            )
        return path.read_bytes()
    except OSError as error:
        mend = " Close it if another program has it open." * isinstance(error, PermissionError)
        raise CaseError.at(place, f"cannot read '{path}': {error.strerror}.{mend}") from None


def portable_name(text: str, otherwise: str) -> str:
    """`text` as the name of a file or folder that every system can hold. Windows keeps `aux` and others for devices."""
    name = re.sub(r"[^\w-]+", "-", text)[:60].strip("-").lower() or otherwise
    return f"{name}_" if _DEVICE.fullmatch(name) else name


def try_writing(folder: Path) -> None:
    """Raise `OSError` unless a file can be made in `folder`. On Windows, `tempfile` would give the wrong reason."""
    probe = folder / f".noria-{os.urandom(8).hex()}"
    probe.touch(exist_ok=False)
    probe.unlink()


def relative_path(target: Path, start: Path) -> str:
    """How a file in the folder `start` names `target`."""
    try:
        return Path(os.path.relpath(target.resolve(), start.resolve())).as_posix()
    except ValueError:  # Windows: they are on different drives.
        return target.resolve().as_posix()
