"""Fails unless the results under two folders have the same files and the same figures."""

import json
import math
import re
import sys
from pathlib import Path

TOLERANCE = 1e-6
EFFORT = ("workers", "best_start", "steps")
"""How a result was reached. Of a tower's starts that end alike, the last digits decide which is the best."""
TIED = re.compile(r"\.(components\.\w+\.\w+\.(hours|starts)|water\.mean_reserve_m3)$")
"""What differs between equally cheap schedules. The last digits of a series decide which of them HiGHS finds."""


def numbers(value, place=""):
    """Every number in a result, by its field. Times and effort are left out."""
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            if "seconds" not in str(key) and key not in EFFORT:
                yield from numbers(each, f"{place}.{key}")
    elif isinstance(value, int | float):
        yield place, value


def figures(folder):
    found = {}
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        found[name] = 0
        if path.name == "result.json":
            result = json.loads(path.read_bytes())
            has_ties = result.get("dispatch", {}).get("solver") == "highs"
            found |= {
                place: it for place, it in numbers(result, name) if not (has_ties and TIED.search(place))
            }
    return found


one, other = (figures(Path(folder)) for folder in sys.argv[1:])
differences = [
    f"{place}: {one.get(place, 'missing')} against {other.get(place, 'missing')}"
    for place in one | other
    if not math.isclose(
        one.get(place, math.nan), other.get(place, math.nan), rel_tol=TOLERANCE, abs_tol=TOLERANCE
    )
]
if differences or not any(one.values()):
    sys.exit(
        "\n".join([*differences[:60], f"{len(differences):,} of {len(one):,} files and figures differ."])
    )
print(f"{len(one):,} files and figures agree to {TOLERANCE:g}.")
