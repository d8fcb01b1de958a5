"""Finds the values that a case with `assume` leaves out."""

import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, get_args

import numpy as np

from noria.base.errors import CaseError
from noria.cases.marks import as_built
from noria.cases.schema.case import KINDS, Assumed, Case, TypicalSet
from noria.cases.schema.costs import AMOUNTS, SHARES
from noria.cases.typical.prudence import facts_of, is_open, written_at
from noria.cases.typical.sizes import SIZE_UNITS, Need, likely_size, open_sizes, rounded
from noria.cases.typical.sold import implied, in_sold_sizes, usual_units

RANGE_SOURCE = "a range from the demand, which widens if the best size is on its edge"
_SIGNS = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "US$": "USD"}


@cache
def typical_set(name: str) -> dict[str, Any]:
    """The data of a named set, with all that it takes from the set that it extends."""
    own = tomllib.loads((Path(__file__).parent / f"{name}.toml").read_text(encoding="utf-8"))
    return _extended(typical_set(own.pop("extends")), own) if "extends" in own else own


def _extended(old: Any, new: Any) -> Any:
    """Tables are merged. In a list of entries, the new ones for a key take the place of the old ones, or go `first`."""
    if isinstance(old, dict):
        return old | {name: _extended(old.get(name), item) for name, item in new.items()}
    if not isinstance(old, list):
        return new
    order = list(dict.fromkeys(entry["key"] for entry in old + new))
    replaced = {entry["key"] for entry in new if not entry.get("first")}
    kept = [entry for entry in old if entry["key"] not in replaced]
    return sorted(new + kept, key=lambda entry: order.index(entry["key"]))


def assumptions(
    document: Mapping[str, Any], need: Need, widened: Mapping[str, float], priced: Need | None = None
) -> list[Assumed]:
    """What a document with `assume` omits. `widened` has factors on the tops of ranges, by path.

    Ranges follow `need`, and so do prices, unless they are for the demand `priced`.
    The document is not yet validated, so whatever is misshapen in it is passed over.
    """
    if document.get("assume") not in get_args(TypicalSet):
        return []
    data = typical_set(document["assume"])
    # A screening and the tower size their parts freely.
    sold = {} if "screen" in document or "tower" in document else data.get("sold", {})
    units = list(usual_units(_parts(as_built(document)), sold, priced or need))
    document = filled(document, units)
    document = filled(document, list(implied(_parts(document))))
    found = (
        []
        if document.get("currency") or "exchange_rate" in document
        else [Assumed("currency", "EUR", "the set's own")]
    )
    per_euro = _rate(document, data)
    facts = facts_of(as_built(document), _parts(as_built(document)), need)
    found += _rules(document, data, facts)
    ruled = filled(document, found)
    days = (written_at(ruled, f"limits.min_water_{key}_days") for key in ("storage", "reserve"))
    storage_days = max((each for each in days if isinstance(each, int | float)), default=None)
    for path, kind, written in _parts(as_built(document)):
        entries = data["kinds"].get(kind, ())
        tied = {it["key"]: it["value"] for it in entries if it["key"] == "c_rate" and _applies(it, written)}
        is_there = written.get("status") == "existing"
        tops = open_sizes(kind, written | tied, need, storage_days, written_at(ruled, "limits.spare_units"))
        for key, top in () if is_there else tops.items():
            is_fixed = "yield_m3_per_day" in written  # A pump cannot outgrow its well.
            reach = {"min": 0, "max": top if is_fixed else rounded(top * widened.get(f"{path}.{key}", 1), 4)}
            found.append(Assumed(f"{path}.{key}", reach, RANGE_SOURCE))
        keys = written | facts | ({"open": True} if is_open(kind, written) else {})
        size = likely_size(kind, written, priced or need)
        for entry in entries:
            if _applies(entry, keys):
                value = keys[entry["key"]] = (
                    _fund(entry, keys) if "renews" in entry else _value(entry, size, per_euro)
                )
                if "plus" in entry and isinstance(more := written_at(ruled, entry["plus"]), int):
                    value += more
                at = f", at about {size:,} {SIZE_UNITS.get(kind, 'kW')}" * ("by_size" in entry)
                found.append(Assumed(f"{path}.{entry['key']}", value, data["sources"][entry["source"]] + at))
    found = in_sold_sizes(found, _parts(filled(document, found)), sold)
    return found + units + _project_costs(document, data)


def _rules(document: Mapping[str, Any], data: Mapping[str, Any], facts: Mapping[str, bool]) -> list[Assumed]:
    """The rules of prudent design, as far as the case can keep them and says nothing of its own."""
    return [
        Assumed(entry["key"], entry["value"], data["sources"][entry["source"]])
        for entry in data.get("design", {}).get("rules", ())
        if all(fact in facts for fact in entry["when"])
        and all(written_at(document, path) is None for path in (entry["key"], *entry.get("unless", ())))
    ]


def rule_paths(name: str | None) -> list[str]:
    """The keys of the case itself that a set may assume."""
    return [entry["key"] for entry in typical_set(name).get("design", {}).get("rules", ())] if name else []


def _project_costs(document: Mapping[str, Any], data: Mapping[str, Any]) -> list[Assumed]:
    """The set's usual costs, but for those to which the case gives an amount or a share of its own."""
    written = document.get("cost", {})
    if "screen" in document or "tower" in document or not isinstance(written, dict):
        return []
    return [
        Assumed(f"cost.{name}.{entry['key']}", entry["value"], data["sources"][entry["source"]])
        for name, entry in data.get("costs", {}).items()
        if isinstance(own := written.get(name, {}), dict) and not own.keys() & {*AMOUNTS, *SHARES}
    ]


def typical_value(name: str, kind: str, key: str, size: float) -> tuple[Any, str]:
    """What a set gives to a key of the plainest part of a kind and a size, in euros, and its source."""
    data = typical_set(name)
    entry = next(each for each in data["kinds"][kind] if each["key"] == key and _applies(each, {}))
    return _value(entry, size, 1), data["sources"][entry["source"]]


def filled(document: Mapping[str, Any], assumed: list[Assumed]) -> dict[str, Any]:
    """`document` with the assumed values written in. Only the tables that gain a key are copied."""
    whole = dict(document)
    for path, value, _ in assumed:
        *parents, key = path.split(".")
        table = whole
        for name in parents:
            copy = table[name] = dict(table.get(name, {}))
            table = copy
        table[key] = value
    return whole


def assumption_warnings(case: Case, assumed: list[Assumed] | None = None, place: str = "assume") -> list[str]:
    """The reminder that the figures rest on typical values, and which of them are most in doubt.

    `assumed` lists those of the table of changes at `place`, in place of the case's own.
    """
    assumed = case.assumed if assumed is None else assumed
    if not assumed:
        return []
    local = typical_set(case.assume or "")["sources"]["local"]
    warning = (
        f"{place}: {len(assumed)} omitted keys took values from {case.assume}. They serve a first study: "
        "`noria fill` writes them out, to be replaced by quotations."
    )
    if costs := [each for each in case.assumed if each.path.startswith("cost.")]:
        named = ", ".join(
            f"{path.split('.')[1]} ({value * 100:g} %{' a year' * path.endswith('per_year_share')})"
            for path, value, _ in costs
        )
        warning += (
            f" They include these shares of the capital: {named}. For none, write {costs[0].path} = 0 and the "
            "like. Transport, duty, civil works and staff are local, so add those as [cost.NAME]."
        )
    known = typical_set(case.assume or "")["kinds"]
    unknown = [
        f"{path}: {case.assume} has no values for it, so the prices that it omits are 0, or those of reverse "
        'osmosis for a still. Set assume = "typical-2026".'
        for path, part in case.components().items()
        if place == "assume" and "boiler" not in known
        if path.partition(".")[0] not in (*known, "water_supply", "deferrable")
        or getattr(part, "takes_heat", False)
    ]
    return [warning, *unknown] + [
        f"{path}: {value:g} is {source}." for path, value, source in assumed if source == local
    ]


def _parts(document: Mapping[str, Any]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for kind, table in document.items():
        if kind == "grid" and isinstance(table, dict):
            yield kind, kind, table
        elif kind in KINDS and isinstance(table, dict):
            for name, keys in table.items():
                if isinstance(keys, dict) and "." not in str(name):
                    yield f"{kind}.{name}", kind, keys


def _rate(document: Mapping[str, Any], data: Mapping[str, Any]) -> float:
    if "exchange_rate" in document:
        rate = document["exchange_rate"]
        return rate if isinstance(rate, int | float) and 0 < rate < 1e9 else 1
    currency = str(document.get("currency") or "EUR").strip()
    rate = data["per_euro"].get(_SIGNS.get(currency.upper(), currency.upper()))
    if rate is None:
        raise CaseError.at(
            "exchange_rate",
            f"is missing. {document['assume']} has prices in {' and '.join(data['per_euro'])}, and the currency is "
            f"{currency!r}. Give the {currency} that one euro buys, above the first table, as in exchange_rate = 1.5.",
        )
    return rate


def _applies(entry: Mapping[str, Any], keys: Mapping[str, Any]) -> bool:
    def holds(condition: str) -> bool:
        if "|" in condition:
            return any(map(holds, condition.split("|")))
        key, above, least = condition.partition(">")
        if above:
            return isinstance(keys.get(key), int | float) and keys[key] > float(least)
        key, _, value = condition.partition("=")
        return key in keys and (not value or keys[key] == value)

    is_open = entry["key"] not in keys and not any(map(holds, entry.get("unless", ())))
    is_open &= not (entry["key"] == "import_price" and "tariff" in keys)  # The file has the price.
    return is_open and all(map(holds, entry.get("when", ())))


def _fund(entry: Mapping[str, Any], keys: Mapping[str, Any]) -> float:
    """What it costs a year that one piece of a part wears out before the rest.

    The difference of the two annuities changes by under 4 % between real rates of 0 and 8 %, so none is needed.
    """
    price, life = keys[entry["renews"]], keys.get("life_years")
    if not all(isinstance(each, int | float) and 0 < each < 1e15 for each in (price, life)):
        return 0
    return rounded(price * max(1 / entry["every_years"] - 1 / keys["life_years"], 0), 4)


def _value(entry: Mapping[str, Any], size: float, per_euro: float) -> Any:
    value: Any = entry.get("value")
    if "by_size" in entry:
        sizes, values = np.log(entry["by_size"]).T
        value = rounded(float(np.exp(np.interp(np.log(size), sizes, values))), 4)
    return rounded(value * per_euro, 4) if entry.get("money") else value
