"""What the baseline pays in its first year, part by part, to check against invoices."""

from typing import NamedTuple

from noria.base.errors import CaseError
from noria.base.progress import Progress, silent
from noria.cases.loading import fixing, load_case
from noria.cases.offers import offers_in
from noria.cases.schema.case import Case
from noria.cases.variants import baseline_of
from noria.finance.ledger import net_flows
from noria.finance.savings import PURCHASES
from noria.results.data import ResultData
from noria.sizing.description import describe
from noria.sizing.evaluate import Evaluator
from noria.sizing.search.baseline import baseline_sizes
from noria.sizing.space import Space


class Line(NamedTuple):
    """One kind of running cost of one part."""

    path: str
    item: str
    amount: float


def todays_bill(case: Case, progress: Progress = silent) -> ResultData:
    """The baseline of `case`, with the fields `bill.lines` and `bill.total`, which is `savings.baseline_first_year`."""
    if case.baseline is False and (Space.of(case).sizes or offers_in(case)):
        raise CaseError.at("", "The case has no baseline, and its own plant is still to be chosen.")
    baseline = baseline_of(case) or case
    baseline = load_case(baseline, fixing(baseline, baseline_sizes(case, 1, progress)))
    evaluator = Evaluator(baseline, 1)
    today = describe(evaluator, [], brief=True)
    years = today.ledger.terms.years
    lines = [
        Line(path, item, -float(net_flows([costs], years).by_year(years)[0, 1]))
        for (path, item), costs in today.ledger.dated_costs().items()
        if item not in PURCHASES
    ]
    bill = {
        "bill.lines": [line._asdict() for line in lines if line.amount],
        "bill.years": evaluator.plant.axis.years,
        "bill.bought": [
            path for path in baseline.components() if today.fields.get(f"components.{path}.costs.capital")
        ],
        "bill.total": sum(line.amount for line in lines),
    }
    return ResultData.of("simulate", baseline, today.fields | bill, [])
