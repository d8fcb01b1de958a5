"""What a study hands to its workers, and what comes back."""

import hashlib
import json
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any, Protocol

from noria.base.errors import CaseError
from noria.base.files import Files
from noria.cases.loading import case_from
from noria.cases.references import names_a_file
from noria.cases.schema.case import Case
from noria.results.data import flattened

Task = dict[str, Any]
"""What sets one run apart from the others, in values that JSON can hold."""
Outcome = dict[str, Any]
"""What one run found, in values that JSON can hold. A run that failed has the one key `error`."""
Runner = Callable[[Task], Outcome]
Finished = Generator[tuple[int, Outcome], None, None]

ATTEMPTS = 3
"""Workers that may die on one run before the run is blamed."""
WORKERS_DIED: Outcome = {
    "error": "each worker that took this run died. It may need more memory than they have."
}


@dataclass(frozen=True)
class Job:
    """All that the runs of a study share. It is sent to each worker once, and refers to no disk."""

    make_runner: Callable[[Case], Runner]
    document: dict[str, Any]
    contents: dict[str, bytes]

    @classmethod
    def of(cls, make_runner: Callable[[Case], Runner], case: Case) -> "Job":
        """The job of `case`, with every file read for it so far. Workers must be able to import `make_runner`."""
        return cls(make_runner, without_sweep(case), case.files.detached().contents)

    def start(self) -> Runner:
        """A function that does runs, one at a time, and answers with an `error` where one fails."""
        runner = self.make_runner(case_from(self.document, Files(contents=self.contents)))

        def attempt(task: Task) -> Outcome:
            try:
                return runner(task)
            except CaseError as error:
                return {"error": " ".join(map(str, error.problems))}
            except Exception as error:  # A fault in one run must not cost the user all the others.
                return {"error": f"{type(error).__name__}: {error}"}

        return attempt

    @cached_property
    def key(self) -> str:
        """A hash of everything but the task that can change what a run finds."""
        files = {name: hashlib.sha256(content).hexdigest() for name, content in self.contents.items()}
        # The document is not sorted: the order in which stores are written is their merit order.
        return digest([software(), self.make_runner.__name__, self.document, sorted(files.items())])


class Executor(Protocol):
    """Somewhere to do runs. What a run finds does not depend on where it is done."""

    def run(self, job: Job, tasks: Mapping[int, Task]) -> Finished:
        """Yield each task's number and outcome as it finishes. Closing the generator stops the work."""


def without_sweep(case: Case) -> dict[str, Any]:
    """The document of `case`, less the one table on which no single run depends."""
    return {key: value for key, value in case.document.items() if key != "sweep"}


def read_files(case: Case) -> None:
    """Read every file that `case` names, so that they travel with it."""
    years = [year for year in case.search.listed_years if isinstance(year, dict)]
    for keys in (without_sweep(case), *years):
        values = flattened(keys)
        for place, name in values.items():
            is_held = f"{place.rpartition('.')[0]}.content" in values
            if names_a_file(place, name) and isinstance(name, str | list) and not is_held:
                case.files.read_all(name, place)


def digest(value: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:24]


@cache
def software() -> str:
    """The versions of Noria and of the libraries that steer a search."""
    return ", ".join(f"{name} {version(name)}" for name in ("noria", "numpy", "pymoo", "highspy"))
