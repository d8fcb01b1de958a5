"""A folder holds one run. Only what an earlier run lists, and nobody has changed since, is replaced or removed.

`result.json` lists its tables, and `report.html` its figures and workbook, each with a hash.
"""

import hashlib
import html
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from noria.base.errors import CaseError
from noria.base.files import try_writing
from noria.results.saving import Content, as_bytes, check_closed, not_ours, write_whole

RESULT, REPORT, WORKBOOK = "result.json", "report.html", "workbook.xlsx"
LATEX = "tables.tex"
SAVED_KEYS = ("tables", "written", "case_folder")
"""What `result.json` holds besides the result."""

_OWN_NAME = re.compile(r"[\w-]+\.(csv|tex|xlsx)|figures/[\w-]+\.svg")


class Earlier(NamedTuple):
    """The files of a result or a report that is in a folder."""

    run: str
    names: set[str]


def digest(content: Content) -> str:
    return hashlib.sha256(as_bytes(content)).hexdigest()


def run_of(data: Mapping[str, Any]) -> str:
    """What tells one run's result from another's."""
    return digest(json.dumps({key: value for key, value in data.items() if key not in SAVED_KEYS}))


def listing(files: Mapping[str, Content]) -> dict[str, str]:
    """How a result or a report lists its `files`."""
    return {name: digest(content) for name, content in files.items()}


def earlier_result(folder: Path) -> Earlier:
    """The result that Noria saved in `folder`. Version 0.1 listed its files without hashes."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        saved = json.loads((folder / RESULT).read_bytes())
        if {"format", "command", "version", "tables"} <= saved.keys():
            listed = saved.get("written") or {f"{name}.csv": None for name in saved["tables"]}
            return Earlier(run_of(saved), {RESULT, *_unchanged(folder, listed)})
    return Earlier("", set())


def earlier_report(folder: Path) -> Earlier:
    """The report that Noria wrote in `folder`. Version 0.1 only named its figures."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        page = (folder / REPORT).read_text(encoding="utf-8")
        if found := re.search(r'<meta name="noria-run" content="([^"]*)">', page):
            run, listed = json.loads(html.unescape(found[1]))
            return Earlier(run, {REPORT, *_unchanged(folder, listed)})
        if '<meta name="generator" content="Noria ' in page:
            figures = re.findall(r'<figure id="figure-(\w+)"', page)
            return Earlier("", {REPORT, *(f"figures/{name}.svg" for name in figures)})
    return Earlier("", set())


def alternatives_in(saved: Mapping[str, Any], folder: Path) -> dict[str, Path]:
    """The folders, within `folder`, that hold the results of a saved appraisal's alternatives."""
    places = {name: each.get("folder") or "" for name, each in saved.get("alternatives", {}).items()}
    return {
        name: folder / place
        for name, place in places.items()
        if re.fullmatch(r"alternatives/[\w-]+", place) and (folder / place / RESULT).is_file()
    }


def earlier_alternatives(folder: Path) -> dict[str, Path]:
    """Those of the result that Noria saved in `folder`."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return alternatives_in(json.loads((folder / RESULT).read_bytes()), folder)
    return {}


def clear(folder: Path, inputs: Iterable[Path]) -> None:
    """Take out the run in `folder`, and the folders that this leaves empty."""
    write_whole(
        {}, [folder / name for name in earlier_result(folder).names | earlier_report(folder).names], inputs
    )
    for place in (folder / "figures", folder, folder.parent):
        with suppress(OSError):
            place.rmdir()


def _unchanged(folder: Path, listed: Mapping[str, str | None]) -> Iterable[str]:
    for name, known in listed.items():
        path = folder / name
        try:
            if _OWN_NAME.fullmatch(name) and path.is_file() and known in (None, digest(path.read_bytes())):
                yield name
        except PermissionError:  # Excel holds it. `check_closed` says so before anything is replaced.
            yield name


def write_run(folder: Path, run: str, files: Mapping[str, Content], inputs: Iterable[Path]) -> None:
    """Put the result or the report of `run`, or both, in `folder`, and take out what they outdate."""
    outdated: set[str] = set()
    for head, earlier in ((RESULT, earlier_result(folder)), (REPORT, earlier_report(folder))):
        if head in files or earlier.run != run:
            outdated |= earlier.names
    write_whole(
        {folder / name: content for name, content in files.items()},
        [folder / name for name in outdated],
        inputs,
    )


def check_folder(folder: Path, tables: Iterable[str] = ()) -> None:
    """Refuse now, before any long work, a folder in which a run with these `tables` could not be saved.

    A table is a CSV file, unless its name has an ending.
    """
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise CaseError.at("--out", f"'{folder}' is a file, or lies in one. Name a folder.")
        for place in (nearest, *filter(Path.exists, [folder / "figures"])):
            try_writing(place)
    except OSError as error:
        raise CaseError.at(
            "--out", f"'{folder}' cannot be written: {error.strerror}. Choose another folder."
        ) from None
    ours = earlier_result(folder).names | earlier_report(folder).names
    for name in (RESULT, REPORT, WORKBOOK, *(table if "." in table else f"{table}.csv" for table in tables)):
        if name not in ours and os.path.lexists(folder / name):
            raise not_ours(folder / name)
    for place in (folder, *earlier_alternatives(folder).values()):
        check_closed(
            place / name for name in sorted(earlier_result(place).names | earlier_report(place).names)
        )
