"""From a file, an example's name or a document to a validated case."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from noria.base.errors import CaseError, suggestion
from noria.base.files import Files, read_bytes
from noria.cases.equipment.models import with_models
from noria.cases.examples import example_names, example_path
from noria.cases.inputs import read_ahead
from noria.cases.marks import as_built
from noria.cases.offers import models_among
from noria.cases.overrides import changed, paths_for, value_in
from noria.cases.schema.case import Assumed, Case, PricedFor
from noria.cases.suite import optima, problem_paths, suite_names
from noria.cases.typical.filling import assumptions, filled
from noria.cases.typical.sizes import Need
from noria.cases.validation import problems_in
from noria.cases.variations import absolute, is_number, is_relative
from noria.results.data import ResultData, load_document
from noria.results.folder import RESULT

CaseSource = Case | ResultData | str | Path | Mapping[str, Any]
PROJECT_CASE = "case.toml"
"""The case file of a folder that is given in place of one."""


def load_case(source: CaseSource, changes: Mapping[str, Any] | None = None) -> Case:
    """Read and validate a case.

    `source` is a TOML file or a folder with a `case.toml`, the name of a bundled example, a dictionary shaped like
    the TOML, another case, or a result: itself, its folder or its `result.json`.
    `changes` replaces entries by dotted path, as `--set` does; `None` removes one.
    A path may have `*` for a part's name, and a value such as `"+20%"` is a change from the case's own.
    """
    if isinstance(source, Case):
        if not changes:
            return source
        document, files = source.document, source.files
    elif isinstance(source, Mapping):
        document, files = dict(source), Files(Path.cwd())
    elif isinstance(source, ResultData):
        document, files = _case_of(source, "")
    elif saved := saved_result(source):
        document, files = _case_of(saved, str(source))
    else:
        document, files = _read(Path(source))
    changes = changes or {}
    relative = {path: value for path, value in changes.items() if "." in path and is_relative(value)}
    plain = {path: value for path, value in changes.items() if path not in relative}
    case = case_from(changed(document, plain), files)
    return load_case(case, relative_changes(case, relative)) if relative else case


def varied(case: Case, changes: Mapping[str, Any]) -> Case:
    """`case` with `changes`, to be compared with it: its typical prices stay, whatever becomes of its demand."""
    other = load_case(case, changes)
    is_told = any(path.startswith("priced_for") and value for path, value in changes.items())
    held = {key: mean for key, mean in case._priced_for.items() if mean}
    if is_told or other.assume is None or held.items() <= other._priced_for.items():
        return other
    return load_case(case, {**changes, "priced_for": held})


def in_other_weather(case: Case, changes: Mapping[str, Any]) -> Case:
    """`varied`, for a weather year of `case`. All years share one design, so the assumed ranges stay too."""
    year, sizes = varied(case, changes), case.sizes()
    ranges = {entry.path: entry for entry in case.assumed if entry.path in sizes}
    assumed = [ranges.get(entry.path, entry) for entry in year.assumed]
    if assumed == list(year.assumed):
        return year
    alike = _validated(year.document, year.files, assumed)
    alike._priced_for = year._priced_for
    return alike


def fixing(case: Case, sizes: Mapping[str, Any]) -> dict[str, Any]:
    """The changes that write `sizes` into `case`, and keep any typical value that would follow them.

    Among them may be the models that were picked.
    """
    if models := models_among(sizes):
        return models | fixing(load_case(case, models), {it: sizes[it] for it in sizes if it not in models})
    written = {path: int(size) if size == int(size) else float(size) for path, size in sizes.items()}
    if not (written and case.assume):
        return written
    after = {path: value for path, value, _ in load_case(case, written).assumed}
    # A rule of prudent design is assumed for open sizes only, and stays with those that were found.
    rules = (
        path
        for path, _, _ in case.assumed
        if path.startswith(("limits.", "dispatch.")) or path.endswith(".sets")
    )
    after |= {path: None for path in rules if path not in after | written}
    return written | {path: value for path, value, _ in case.assumed if after.get(path, value) != value}


def relative_changes(case: Case, relative: Mapping[str, str]) -> dict[str, Any]:
    """Relative changes as numbers. Among the parts that `*` stands for, one without such a number stays."""
    moved: dict[str, Any] = {}
    for pattern, change in relative.items():
        paths = paths_for(pattern, case.document)
        movable = [path for path in paths if is_number(own := value_in(case, path)) and own]
        moved |= {path: absolute(case, path, change) for path in movable or paths}
    return moved


def case_from(document: dict[str, Any], files: Files, widened: Mapping[str, float] | None = None) -> Case:
    """Validate a document whose files come from `files`. `widened` has factors on the ranges that are assumed."""
    equipped, _ = with_models(document, files)
    case = _validated(document, files, assumptions(equipped, Need(), {}))
    if case.assume is None:
        return case
    # What is assumed depends on the demand, which only a valid case can read.
    try:
        need = Need.of(read_ahead(case), any(it.takes_heat for it in case.desalination.values()))
    except CaseError:
        return case  # The same faults stop whatever is done with it next.
    priced = need._replace(**case.priced_for.model_dump(exclude_none=True)) if case.priced_for else need
    case = _validated(document, files, assumptions(equipped, need, widened or {}, priced))
    case._priced_for = {key: getattr(priced, key) for key in PricedFor.model_fields}
    return case


def _validated(document: dict[str, Any], files: Files, assumed: list[Assumed]) -> Case:
    equipped, models = with_models(document, files)
    try:
        case = Case.model_validate(as_built(filled(equipped, assumed)))
    except ValidationError as error:
        raise CaseError(problems_in(error, Case)) from None
    case._document, case._files, case._assumed = document, files, assumed
    case._equipped = [each for each in models if each.path in case.components()]
    return case


def case_text(content: bytes, name: str) -> str:
    """The text of a case file, whichever Unicode encoding and line ends its editor chose."""
    return _decode(content, name).replace("\r\n", "\n").replace("\r", "\n")


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    """Parse a case file."""
    text = case_text(content, name)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise CaseError.at(name, "is nested too deeply to be a case.") from None
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        raise CaseError.at(name, f"is not valid TOML: {error}. {_syntax_mend(line)}".strip()) from None


def _read(path: Path) -> tuple[dict[str, Any], Files]:
    if str(path) in example_names() and not path.is_file():
        path = example_path(str(path))
    elif os.path.isfile(path / PROJECT_CASE):  # noqa: PTH113 (never raises)
        path = path / PROJECT_CASE
    elif not path.suffix and path.as_posix() in problem_paths() and not path.is_file():
        path = problem_paths()[path.as_posix()]
    elif str(path) in suite_names() and not path.is_file():
        first, *_ = optima(str(path))
        raise CaseError.at(
            "", f"'{path}' is a suite of cases, for `noria compare`. Name one, such as {first}."
        )
    elif not path.suffix and not path.exists():
        problems = [*suite_names(), *problem_paths()] if str(path).startswith("suite") else ()
        hint = suggestion(
            str(path), [*example_names(), *problems, *(other.name for other in Path().glob("*.toml"))]
        )
        raise CaseError.at("", f"'{path}' is neither a file nor a bundled example. {hint}")
    content = read_bytes(path, "")
    return parse_toml(content, str(path)), Files(path.absolute().parent, origin=path.absolute())


def saved_result(source: CaseSource) -> ResultData | None:
    """The result that `source` is or names, if any. A folder never hides an example of the same name."""
    if not isinstance(source, str | os.PathLike):
        return source if isinstance(source, ResultData) else None
    path = Path(source)
    is_folder = source not in example_names() and os.path.isfile(path / RESULT)  # noqa: PTH113 (never raises)
    return load_document(path) if is_folder or path.suffix.lower() == ".json" else None


def _case_of(result: ResultData, place: str) -> tuple[dict[str, Any], Files]:
    """The case inside a result. Its files must still be the ones that were read then."""
    if "cases" in result.data:
        raise CaseError.at(
            place, "is a comparison on several cases. Give the file or the name of one of them."
        )
    try:
        document, hashes = dict(result["case"]), dict(result["files"])
    except (ValueError, KeyError, TypeError):
        raise CaseError.at(place, "is not a result saved by Noria. Give a TOML case file.") from None
    files = Files(result._case_folder)
    for name, digest in hashes.items():
        files.read(name, place)
        if files.sha256(name) != digest:
            raise CaseError.at(
                place, f"'{name}' has changed since this result was saved. Run the case file instead."
            )
    return document, files


def _decode(content: bytes, name: str) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise CaseError.at(
            name, f"line {line} is not in the UTF-8 encoding. Save the file again, choosing UTF-8."
        ) from None


def _syntax_mend(line: str) -> str:
    if not line:
        return ""
    if "\\" in line:
        mend = "Between double quotes a backslash starts an escape: write paths with / or in single quotes."
    elif re.search("[“”‘’]", line):
        mend = "Replace the curly quotes with straight ones."
    elif re.search(r"[^\S \t]", line):
        mend = "It holds a no-break space: type its spaces again."
    elif re.search(r"=\s*-?\d+,\d", line):
        mend = "Write numbers with a decimal point, and without thousands marks."
    else:
        mend = "Write key = value once for each key, with text in quotes."
    return f"The line reads: {line[:120]}  {mend}"
