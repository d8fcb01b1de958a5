"""A proven bound beside the answer of any search."""

from noria.dispatch.lp import SolverError
from noria.sizing.search.exact.planes import CuttingPlanes
from noria.sizing.search.exact.translation import Translation, why_unprovable
from noria.sizing.search.history import SearchHistory

_LOOSE = "The bound is true but loose: it comes from a linear relaxation with perfect foresight, while"


def lower_bound(history: SearchHistory, gap: float) -> None:
    """Raise the bound until the best design is within `gap` of it, or the relaxation has no more to give."""
    if reason := why_unprovable(history.scorer):
        history.bound_note = f"There is no bound: {reason}."
        return
    translation = Translation(history.scorer)
    try:
        planes = CuttingPlanes(history, translation, gap)
        while planes.advance(gap / 2) and not is_within(history, gap / 2):
            pass
    except SolverError as error:
        history.bound_note = f"The proof of a bound ended early: {error.problems[0].message}"
    else:
        note_looseness(history, translation, gap)


def is_within(history: SearchHistory, gap: float) -> bool:
    """Whether the best design is feasible, and proven to be within `gap` of the optimum."""
    best, bound = history.best, history.bound
    return bool(
        best and bound is not None and not best.violation and best.score - bound <= gap * abs(best.score)
    )


def note_looseness(history: SearchHistory, translation: Translation, gap: float) -> None:
    """Say so where the gap overstates how far the design may be from the optimum."""
    reasons = list(translation.loosenesses())
    if reasons:
        history.bound_is_loose = True
        closer = (
            "" if is_within(history, gap) else " The design may be much nearer the optimum than the gap says."
        )
        ended = history.bound_note.partition(_LOOSE)[0].strip()
        history.bound_note = f"{ended} {_LOOSE} {'; '.join(reasons)}.{closer}".strip()
