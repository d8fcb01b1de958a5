"""Lists the public interface as it is now. To add to the promise: python -m tests.released.interface"""

import inspect
from pathlib import Path

import typer

import noria
import noria.finance
from noria.app.cli import app
from noria.app.wizard.server import create_app
from noria.cases.validation import tables_in
from noria.results.data import flattened

PROMISED = Path(__file__).with_name("interface.txt")
CASE = Path(__file__).with_name("format-1") / "case.toml"
WHOLE_LIFE = CASE.with_name("whole-life.toml")
EVERY_CARRIER = PROMISED.with_name("0.3.0") / "case.toml"
MEMBERS = {
    noria.Result: ["data", "tables", "get", "save", "to_json", "alternative", "__getitem__"],
    noria.Case: ["document"],
    noria.finance.CashFlows: ["of"],
}


def names():
    for module in (noria, noria.finance):
        for name in module.__all__:
            yield f"name {module.__name__}.{name}"
            thing = getattr(module, name)
            if inspect.isfunction(thing) or module is noria.finance:
                yield from _arguments(name, thing)
    for owner, members in MEMBERS.items():
        known = {*dir(owner), *getattr(owner, "__annotations__", ())}
        yield from (f"name {owner.__name__}.{member}" for member in members if member in known)


def _arguments(name, function):
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if argument.kind is argument.KEYWORD_ONLY else position
        default = argument.default
        shown = "required" if default is argument.empty else getattr(default, "__name__", repr(default))
        yield f"argument {name} {place} {argument.name} {shown}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        for parameter in command.params:
            yield from (f"flag {name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))


def routes():
    for rule in create_app().url_map.iter_rules():
        yield from (f"route {method} {rule.rule}" for method in rule.methods & {"GET", "POST"})


def keys(every_path=True):
    """The keys of each table, by every path that leads to it or by the first alone."""
    waiting, seen = [("", noria.Case)], set()
    for prefix, table in waiting:
        for key, field in table.model_fields.items():
            yield f"key {prefix}{key}"
            inner = tables_in(field.annotation)
            waiting += [(f"{prefix}{key}.", each) for each in inner if every_path or each not in seen]
            seen.update(inner)


def fields():
    fixed = {"wind.ridge.count": 2, "pv.field.capacity_kw": 400, "battery.bank.capacity_kwh": 500}
    design = noria.load_case(CASE, fixed)
    curves = {"spray_m3_s": [5, 20], "gross_kw": [300_000, 600_000], "brine_m3_s": [0.5, 6]}
    results = [
        noria.check(CASE),
        noria.simulate(design),
        noria.size(CASE, method="grid"),
        noria.size(WHOLE_LIFE, method="grid"),
        noria.size(EVERY_CARRIER, method="grid", extras=False),
        noria.appraise(WHOLE_LIFE, method="grid", workers=1),
        noria.compare(CASE, methods=["ga", "de"], seeds=2, workers=1),
        noria.sweep(design, sample={"economics.years": "integers(15,25)"}, samples=3, workers=1),
        noria.screen(
            noria.load_case("aegean", {"desalination.VC": None, "pv": None, "screen.leave_out": None})
        ),
        noria.tower(noria.load_case("eilat", {"tower.curves": curves}), systems=["tower"]),
    ]
    for result in results:
        own = {key: value for key, value in result.data.items() if key not in ("case", "defaults", "files")}
        paths = {_general(path) for path in flattened(own)}
        yield from (f"field {result['command']} {path}" for path in paths)
        for name, table in result.tables.items():
            columns = [] if (result["command"], name) == ("sweep", "runs") else table.columns
            yield f"table {result['command']} {name}"
            yield from (f"column {result['command']} {name} {column}" for column in columns)


def _general(path):
    first, *rest = path.split(".")
    return (
        ".".join([first, "NAME", *rest[1:]])
        if first in ("options", "methods", "systems", "alternatives")
        else path
    )


def interface(every_path=True):
    return {*names(), *flags(), *routes(), *keys(every_path), *fields()}


if __name__ == "__main__":
    before = PROMISED.read_text(encoding="utf-8").splitlines() if PROMISED.exists() else []
    PROMISED.write_text("\n".join(sorted({*before, *interface(every_path=False)})) + "\n", encoding="utf-8")
