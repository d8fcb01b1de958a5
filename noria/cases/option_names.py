"""The names of a screening's options, such as `RO-WT-NG`, and the pieces of them in `screen.leave_out`."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from noria.cases.schema.process import Process

_BACKUPS = {"grid": "G", "generator": "NG", "battery": "B", "pumped_hydro": "B"}
_PEERS = {"wind": "pv", "pv": "wind", "battery": "pumped_hydro", "pumped_hydro": "battery"}
"""The other kind that can take a part's place in an option."""
_NAMED_AMONG_SEVERAL = ("boiler", *_BACKUPS)

_Word = tuple[str, str]
"""The path of a part, and the code that stands for its kind; without a code, its name stands there."""


def option_name(parts: Sequence[str], backup: str | None, paths: Collection[str]) -> str:
    """The name for a process, what heats it and a source, with a `backup`, among the `paths` of a case's parts."""
    return _spelled(_words(parts, backup), paths)


def is_in(piece: str, name: str) -> bool:
    """Whether `piece` is one or more whole words of an option's name."""
    return f"-{piece}-" in f"-{name}-"


def pieces_followed(
    pieces: Mapping[str, Any], parts: Mapping[str, Mapping[str, Any]], old: str, new: str | None
) -> dict[str, Any]:
    """The `pieces` that pick the same options once the part at `old` is at `new`, or is gone.

    A piece that would pick no name any more, or other options too, takes in the words beside it.
    """
    before = {old: {}, **parts}
    moved = {path: path for path in before} | {old: new}
    after = [path for path in moved.values() if path]
    options = list(_options(before))

    def respelled(words: list[_Word]) -> str:
        if any(path == old for path, _ in words) and new is None:
            return ""
        return _spelled([(moved.get(path) or path, code) for path, code in words], after)

    found: dict[str, Any] = {}
    for piece, reason in pieces.items():
        places = [place for option in options for place in _places(piece, option, before)]
        others = [respelled(option) for option in options if not is_in(piece, _spelled(option, before))]
        for widening in places:
            texts = (text for text in map(respelled, widening) if text)
            if text := next((it for it in texts if not any(is_in(it, name) for name in others)), None):
                found.setdefault(text, reason)
        if not places:
            found.setdefault(piece, reason)
    return found


def _places(piece: str, option: list[_Word], paths: Collection[str]) -> Iterator[list[list[_Word]]]:
    """For each place of `piece` in an option: its words, and those with ever more words before and then after."""
    shown = [at for at, word in enumerate(option) if _spelled([word], paths)]
    for first, last in product(shown, repeat=2):
        if first <= last and _spelled(option[first : last + 1], paths) == piece:
            yield [option[start : last + 1] for start in range(first, -1, -1)] + [
                option[: end + 1] for end in range(last + 1, len(option))
            ]


def _options(parts: Mapping[str, Mapping[str, Any]]) -> Iterator[list[_Word]]:
    """Every option that the parts could form, even while the case lacks a process or a source."""

    def of(*kinds: str) -> list[tuple[str, ...]]:
        return [(path,) for path in parts if _kind(path) in kinds]

    heats = [boiler + field for boiler in of("boiler") for field in [(), *of("solar_heat")]]
    for unit in of("desalination") or [()]:
        keys = {
            key: value for path in unit for key, value in parts[path].items() if key in Process.model_fields
        }
        is_still = Process.model_construct(**keys).takes_heat
        for heat, source in product((is_still and heats) or [()], of("wind", "pv") or [()]):
            yield from (_words(unit + heat + source, backup) for (backup,) in [*of(*_BACKUPS), (None,)])


def _words(parts: Sequence[str], backup: str | None) -> list[_Word]:
    ending = [(backup, _BACKUPS[_kind(backup)]), (backup, "")] if backup else [("", "S")]
    return [*((path, "") for path in parts), *ending]


def _spelled(words: Iterable[_Word], paths: Collection[str]) -> str:
    return "-".join(filter(None, (code or _label(path, paths) for path, code in words)))


def _label(path: str, paths: Collection[str]) -> str:
    """A part's name, with its kind only where another kind has the same name. A lone back-up or boiler has none."""
    kind, _, name = path.partition(".")
    peers = [other.partition(".")[2] for other in paths if _kind(other) in (kind, _PEERS.get(kind))]
    if len(peers) < 2 and kind in _NAMED_AMONG_SEVERAL:
        return ""
    return f"{kind}_{name}" if peers.count(name) > 1 else name


def _kind(path: str) -> str:
    return path.partition(".")[0]
