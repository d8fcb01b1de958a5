"""Checks a draft as `noria check` would, and sets each finding beside its field."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from noria.app.wizard import steps
from noria.app.wizard.alternatives import Alternative
from noria.app.wizard.drafts import Draft
from noria.app.wizard.forms import wording
from noria.app.wizard.forms.controls import Collection, Control, Either, Group, Switch
from noria.app.wizard.forms.messages import plain
from noria.app.wizard.forms.typed import Mistyped
from noria.app.wizard.jobs import FAILURE
from noria.app.wizard.project import Project
from noria.base.errors import CaseError, Problem
from noria.base.files import Files
from noria.cases.references import parts_in
from noria.cases.schema.case import Case
from noria.cases.schema.labels import key_name, sentence
from noria.report.page import tables_html
from noria.report.summary.check import series_sections, worked_out
from noria.report.summary.sections import Pen
from noria.report.words import changed_key, lower, path_name, term
from noria.results.data import ResultData
from noria.results.glossary import Term
from noria.results.numbers import number
from noria.studies.check import check, check_file


class Finding(NamedTuple):
    """A problem in words, and where to mend it. One that belongs to no field has no anchor."""

    step: str
    anchor: str
    text: str


class _Field(NamedTuple):
    step: str
    control: Control
    place: str
    owner: str
    """The card or the component that it is in."""


@dataclass
class Review:
    """The form of a step, or of all if there are problems, with what was found."""

    cards: dict[str, list[steps.Card]]
    coverage: list[Control]
    findings: list[Finding]
    blocking: bool
    """Whether the check failed. What only a run found need not stop another kind of run."""
    has_picture: bool

    def on(self, step: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.step == step]


def review(draft: Draft, step: str) -> Review:
    """Review `draft` for someone who is looking at `step`, which gets any problem that it can show."""
    if draft.checked is None or draft.checked[0] != draft.revision:
        draft.checked = (draft.revision, *_checked(draft))
    _, problems, checked = draft.checked
    blocking = bool(problems)
    if (
        not problems
        and isinstance(draft, Project)
        and draft.job
        and draft.job.fingerprint == draft.fingerprint()
    ):
        problems = draft.job.problems
    # The other steps' forms serve only to place problems, and take most of a page's time.
    shown = (steps.OF_ALTERNATIVES if draft.alternative else steps.TITLES) if problems else (step,)
    cards = {name: steps.cards(draft, name) for name in shown}
    has_picture = bool(checked and "mean_days" in checked.columns)
    found = Review(cards, steps.coverage_controls(draft), [], blocking, has_picture)
    fields = [
        field
        for name in sorted(shown, key=lambda name: (name != step, name == "results", name != "today"))
        for card in found.cards[name]
        for field in _fields(name, card.controls, card.title)
    ]
    fields += _fields("results", found.coverage, "")
    names = frozenset(field.control.key for field in fields if isinstance(field.control, Group))
    names |= {path.rpartition(".")[2] for path, _ in parts_in(draft.document)}
    names |= set(options if isinstance(options := draft.document.get("alternatives"), dict) else ())
    for difference in draft.differences() if isinstance(draft, Alternative) else ():
        if (near := _nearest(fields, difference.path)) and not isinstance(near.control, Group | Collection):
            near.control.usual_value = difference.usual
    for problem in problems:
        if step == "results" or not (draft.added and _is_within(problem.place, draft.added)):
            found.findings.append(_shown(problem, _nearest(fields, problem.place), names))
    if checked:
        _annotate([field for field in fields if field.step != "results"], checked, names)
    for field in fields:
        if field.step == step and (read := _read(draft, field)):
            field.control.reading = tables_html(series_sections(read["series"]), "")
            field.control.notes.clear()
    return found


def _read(draft: Draft, field: _Field) -> ResultData | None:
    """What the field's file holds, even while the rest of the case is wrong. Its faults are the check's to tell."""
    keys, quantity = field.control.value, field.control.quantity
    if not (isinstance(keys, dict) and "file" in keys and (quantity or field.place == "weather")):
        return None
    time = draft.document.get("time")
    origin = (repr(keys), repr(time), dict(draft.uploads))
    if draft.readings.get(field.place, (None,))[0] != origin:
        draft.readings[field.place] = (origin, None)
        with suppress(Exception):
            read = check_file(field.place, keys, quantity, Files(contents=draft.uploads), time)
            draft.readings[field.place] = (origin, read)
    return draft.readings[field.place][1]


def _checked(draft: Draft) -> tuple[list[Problem], ResultData | None]:
    mistyped = dict(_mistyped({**draft.document, "coverage": draft.coverage}, ""))
    problems, checked = [], None
    try:
        # Without the coverage, so that the figures beside a demand are those of what was entered.
        checked = check(draft.case(covered=False))
    except CaseError as error:
        problems = [problem for problem in error.problems if problem.place not in mistyped]
    except Exception:  # The forms must still open, or the input that does this could never be changed.
        logging.getLogger(__name__).exception("The check failed")
        problems = [Problem("", FAILURE)]
    return [*(Problem(*pair) for pair in mistyped.items()), *problems], checked


def _mistyped(value: Any, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mistyped):
        yield place, value.mend
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _mistyped(item, f"{place}.{key}".lstrip("."))
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for position, item in enumerate(value, 1):
            yield from _mistyped(item, f"{place}[{position}]")


def _fields(step: str, controls: list[Control], owner: str) -> Iterator[_Field]:
    for control in controls:
        yield _Field(step, control, control.place, owner)
        if isinstance(control, Collection):
            for member in control.members:
                own = {
                    "named": wording.component(control.noun, member.label),
                    "list": f"{owner}, {member.label}",
                }
                yield from _fields(step, [member], own.get(control.holds, owner))
        elif isinstance(control, Either):
            inner = list(_fields(step, control.parts(), owner))
            yield from inner
            # The schema may miss the first key of a branch that was not picked.
            for first in inner[1:2]:
                leads = (
                    part.parts()[0] for panel in control.panels if (part := panel.control) and part.parts()
                )
                yield from (first._replace(place=lead.place) for lead in leads)
        else:
            yield from _fields(
                step, control.parts(), f"{owner}, {control.label}" if isinstance(control, Switch) else owner
            )


def _is_within(place: str, outer: str) -> bool:
    return place == outer or place.startswith((f"{outer}.", f"{outer}["))


def _nearest(fields: list[_Field], place: str) -> _Field | None:
    around = [field for field in fields if field.place and _is_within(place, field.place)]
    return max(around, key=lambda field: len(field.place), default=None)


def _shown(problem: Problem, field: _Field | None, names: frozenset[str]) -> Finding:
    if field is None:
        return Finding("results", "", sentence(plain(str(problem).removeprefix("--"), None, names)))
    control = field.control
    is_table = isinstance(control, Group | Collection)
    subject = field.owner if is_table else control.label
    if rest := problem.place.removeprefix(field.place).lstrip("."):
        subject = (
            f"{subject}, value {rest.strip('[]')}"
            if rest.startswith("[")
            else f"{subject} ({_rest(problem.place, rest)})"
        )
    message = plain(
        problem.message, control.table or next((each.table for each in control.parts()), None), names
    )
    text = f"{subject}: {message}" if subject else sentence(message)
    control = _at_fault(control, problem.message)
    control.problems.append(text)
    is_clear = is_table or field.step == "results"
    return Finding(field.step, control.id, text if is_clear else f"{field.owner} – {text}")


def _rest(place: str, rest: str) -> str:
    """What a problem's place says beyond its field, in words."""
    key = changed_key(place)
    return lower(
        path_name(key)
        if key != place and key.partition(".")[0] in Case.model_fields
        else key_name(rest.rpartition(".")[2])
    )


def _at_fault(control: Control, text: str) -> Control:
    """The field to mark for a problem with a whole size or series, where one field holds its cause."""
    if not isinstance(control, Switch) or control.chosen.control is None:
        return control
    if control.chosen.tag == "FileSeries":
        key = "column" if "as in column =" in text or "no column" in text else "file"
        key = "register" if "et register =" in text else "where" if "as in where =" in text else key
        return next((part for part in control.walk() if part.key == key), control)
    return control if isinstance(control.chosen.control, Group) else control.chosen.control


def _annotate(fields: list[_Field], checked: ResultData, names: frozenset[str]) -> None:
    """Set what `noria check` says of each series and each part beside its field."""
    pen = Pen(checked["currency"])
    notes = [(name.path, f"{sentence(pen.text(text))}.") for name, text in worked_out(checked)]
    for reading in checked["series"]:
        if reading["source"] != "a constant" or (reading["total_unit"] and reading["total"]):
            notes.append((reading["path"], _reading(reading)))
    for place, note in notes:
        if field := _nearest(fields, place):
            field.control.notes.append(note)
    for warning in checked["warnings"]:
        # A warning opens with its place, or has it after an opening such as "ED is left out:".
        opening, _, rest = warning.partition(": ")
        is_place = re.split(r"[.\[]", opening)[0] in Case.model_fields
        field = _nearest(fields, opening if is_place else rest.partition(" ")[0])
        if field and field.place != "assume":  # The forms mark each value that is assumed.
            said = rest if field.place == opening else warning
            field.control.warnings.append(sentence(plain(said, field.control.table, names)))


def _reading(reading: dict[str, Any]) -> str:
    subject = term(reading["path"]).label if reading["path"].startswith("weather.") else "As read"
    least, mean, peak = (number(reading[figure]) for figure in ("min", "mean", "max"))
    text = f"always {mean}" if least == peak else f"least {least}, mean {mean}, peak {peak}"
    text = f"{subject}: {text} {reading['unit']}"
    if unit := reading["total_unit"]:
        text += f"; in all {Term('', unit).text(reading['total'])}"
    if unit in ("kWh", "m³"):
        text += f", or {number(round(reading['mean'] * 24, 6), unit)} on a mean day"
    return f"{text}."
