"""Renaming or removing a part of a case, so that everything which names it follows.

These work on documents, which need not be valid, and never change the one that they are given.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from noria.base.errors import CaseError
from noria.base.tables import Table
from noria.cases.option_names import pieces_followed
from noria.cases.schema.case import NAMED, Case
from noria.cases.schema.component import Names
from noria.cases.schema.financing import TariffKind
from noria.cases.validation import tables_in
from noria.cases.variations import Distribution, listed_values
from noria.results.data import flattened

Document = dict[str, Any]
_GONE = object()


def parts_in(document: Mapping[str, Any]) -> Iterator[tuple[str, Document]]:
    """The table of each part, the grid and each project cost, by its path."""
    for kind, table in document.items():
        if kind == "grid" and isinstance(table, dict):
            yield kind, table
        elif kind in NAMED and isinstance(table, dict):
            yield from ((f"{kind}.{name}", keys) for name, keys in table.items() if isinstance(keys, dict))


def renamed(document: Mapping[str, Any], path: str, name: str) -> Document:
    """`document` with the part or the alternative at `path` called `name`, in its old position."""
    return _Follower(path, name).case(document)


def without(document: Mapping[str, Any], path: str) -> Document:
    """`document` less the part at `path`, and less every change to it and every link to it."""
    kind = path.partition(".")[0]
    left = _Follower(path, None).case(document)
    # A change to every part of a kind is refused once there is none.
    return left if left.get(kind) or kind == path else _Follower(f"{kind}.*", None).case(left)


def links_cut(document: Mapping[str, Any], paths: list[str]) -> dict[str, Any]:
    """The changes that keep the other parts from naming those at `paths`."""
    before, known = dict(parts_in(document)), flattened(document)
    entries = [".".join([*outer, path]) for outer in _by_name(Case) for path in paths]
    gone = dict.fromkeys(entry for entry in entries if any(key.startswith(f"{entry}.") for key in known))
    for path in paths:
        document = without(document, path)
    return gone | {
        f"{path}.{key}": keys.get(key)
        for path, keys in parts_in(document)
        for key in before[path]
        if keys.get(key) != before[path][key] and _links(path.partition(".")[0]).get(key)
    }


def is_named(document: Mapping[str, Any], path: str) -> bool:
    """Whether the case, its baseline or an alternative has a part at `path`, or speaks of one."""
    return repr(renamed(document, path, "\0")) != repr(dict(document))


def file_slots(value: Any) -> Iterator[tuple[Any, Any]]:
    """Every key in a document that names a file, with its table; or its position, in a list of files."""
    if isinstance(value, dict):
        for key, item in value.items():
            if names_a_file(key, item):
                slots = [(item, at) for at in range(len(item))] if isinstance(item, list) else [(value, key)]
                yield from ((holder, slot) for holder, slot in slots if isinstance(holder[slot], str))
            yield from file_slots(item)
    elif isinstance(value, list):
        for item in value:
            yield from file_slots(item)


def names_a_file(key: str, value: Any) -> bool:
    """Whether `value` is a path. The grid's `tariff` is one, and the investor's is a choice of words."""
    name = key.rpartition(".")[2]
    return name in file_keys() and not (name == "tariff" and value in get_args(TariffKind))


def takes_a_file(table: type[Table], key: str) -> bool:
    """Whether a key takes a path: `file` does, and any other whose label ends in that word."""
    return key == "file" or table.entry(key).label.endswith(" file")


@cache
def file_keys(table: type[Table] = Case) -> frozenset[str]:
    """The keys that take a path, in `table` and in those within it."""
    fields = table.model_fields
    own = {key for key in fields if takes_a_file(table, key)}
    return frozenset(own).union(
        *(file_keys(inner) for key in fields for inner in tables_in(fields[key].annotation))
    )


@cache
def _links(kind: str) -> dict[str, Names]:
    fields = NAMED[kind].model_fields if kind in NAMED else {}
    return {key: mark for key, field in fields.items() for mark in field.metadata if isinstance(mark, Names)}


def _link_at(keys: list[str]) -> Names | None:
    return _links(keys[0]).get(keys[2]) if len(keys) == 3 else None


@cache
def _by_name(table: type[Table]) -> tuple[tuple[str, ...], ...]:
    """The keys that lead to each table which has entries under the parts' own kinds and names, as a forecast has."""
    found: dict[tuple[str, ...], None] = {}
    for key, field in table.model_fields.items():
        if get_origin(field.annotation) is not dict:
            inner = (keys for each in tables_in(field.annotation) for keys in _by_name(each))
            found |= {(key, *keys): None for keys in inner}
        elif Names(key) in field.metadata:
            found[()] = None
    return tuple(found)


class _Follower:
    """Rewrites what names one part. Without a new `name`, takes it out."""

    def __init__(self, path: str, name: str | None) -> None:
        self.path, self.old, self.name = path, path.split(".", 1), name

    def case(self, document: Mapping[str, Any]) -> Document:
        found = self.table(document, [])
        if isinstance(baseline := document.get("baseline"), dict):
            found["baseline"] = self.changes(baseline)
            if baseline and not found["baseline"]:
                del found["baseline"]
        if isinstance(options := found.get("alternatives"), dict):
            found["alternatives"] = {name: self.changes(table) for name, table in options.items()}
        if isinstance(sweep := found.get("sweep"), dict):
            found["sweep"] = {key: self.swept(key, value) for key, value in sweep.items()}
        if isinstance(search := found.get("search"), dict) and isinstance(search.get("years"), list):
            found["search"] = self.search(search)
        if isinstance(screen := found.get("screen"), dict) and isinstance(screen.get("leave_out"), dict):
            new = self.name and f"{self.old[0]}.{self.name}"
            pieces = pieces_followed(screen["leave_out"], dict(parts_in(document)), self.path, new)
            found["screen"] = screen | {"leave_out": pieces}
        return found

    def changes(self, table: Any) -> Any:
        return self.table(table, [], prunes=True) if isinstance(table, dict) else table

    def table(self, table: Mapping[str, Any], above: list[str], prunes: bool = False) -> Document:
        """A key of a table of changes may be a dotted path. One that `prunes` keeps no table that it has emptied."""
        found = {}
        for key, value in table.items():
            own = key.split(".") if prunes else [key]
            keys = above + own
            places = ([*outer, *self.old] for outer in ((), *_by_name(Case)))
            if old := next(
                (old for old in places if keys[: len(old)] == old and len(above) < len(old)), None
            ):
                if self.name is None:
                    continue
                own[len(old) - 1 - len(above)] = self.name
            if (value := self.value(keys, value, prunes)) is not _GONE:
                found[".".join(own)] = value
        return found

    def value(self, keys: list[str], value: Any, prunes: bool) -> Any:
        if isinstance(value, dict) and value:
            value = self.table(value, keys, prunes)
            return value if value or (len(keys) > 1 and not prunes) else _GONE
        link = _link_at(keys)
        return self.link(link, value, False if prunes else _GONE) if link else value

    def link(self, link: Names, value: Any, cut: Any) -> Any:
        old, new = self.path, self.name and f"{self.old[0]}.{self.name}"
        if link.kind:
            old, new = self.old[-1] if link.kind == self.old[0] else "\0", self.name
        if isinstance(value, list):
            return [new if item == old else item for item in value if item != old or new]
        return (new or cut) if value == old else value

    def swept(self, key: str, value: Any) -> Any:
        if key != "show" or not isinstance(value, list):
            return _SweepFollower(self.path, self.name).changes(value)
        mention, new = f".{self.path}.", f".{self.old[0]}.{self.name}."
        return [
            field.replace(mention, new) if isinstance(field, str) else field
            for field in value
            if self.name or mention not in str(field)
        ]

    def search(self, search: Document) -> Document:
        """Weather years that differed only in the part that is gone are one year."""
        years = [self.changes(year) for year in search["years"]]
        if years == search["years"]:
            return search
        years = [year for at, year in enumerate(years) if year not in years[:at]]
        others = {key: value for key, value in search.items() if key != "years"}
        return search | {"years": years} if len(years) > 1 else others


class _SweepFollower(_Follower):
    """For a sweep's inputs, each of which has several values: in a list, in a text or in a `choice`."""

    def value(self, keys: list[str], value: Any, prunes: bool) -> Any:
        if not (isinstance(value, list) or (isinstance(value, str) and _link_at(keys))):
            return super().value(keys, value, prunes)
        is_drawn = isinstance(value, str) and "(" in value
        try:
            listed = list(Distribution.parse(value, "").parameters) if is_drawn else listed_values(value, "")
        except CaseError:
            return value
        single = _Follower(self.path, self.name)
        left = [each for item in listed if (each := single.value(keys, item, prunes=False)) is not _GONE]
        if left == listed or not left:
            return value if left else _GONE
        return f"choice({json.dumps(left, ensure_ascii=False)[1:-1]})" if is_drawn else left
