"""LibreOffice recalculates the lender's sheets, and must get Noria's figures: also after the terms are changed."""

import pytest
from pytest import approx

from noria import simulate
from noria.report.summary.lender import figures_at
from noria.report.workbook.design import workbook
from tests.report.test_workbook import opened, recalculated, rows
from tests.sizing.test_lender import OPTIONS, works

_ALL = {key: value for key, value in OPTIONS.items() if key != "dispatch.engine"} | {
    "financing.commitment_fee": 0.01
}
_LEVEL = {
    "financing.target_dscr": None,
    "financing.replacement_reserve": None,
    "financing.tax_losses": "refund",
}
_BATTERY = {"capacity_kwh": 600, "power_kw": 200, "charge_efficiency": 1, "discharge_efficiency": 1}
CASES = {
    # With less offtake the battery has more surplus to store, and wears out sooner than in the cash flows.
    "worn": {
        "battery.bank": _BATTERY | {"capex_per_kwh": 300, "life_cycles": 2000},
        "financing.offtake": 0.8,
        # This one is past its life, and is bought again on the first day.
        "tank.old": {"volume_m3": 100, "capex_per_m3": 200, "life_years": 20, "age_years": 30},
    },
    "sculpted": {"trends.water_price": [1, 0.2] + [1] * 13},
    "bid": _ALL | {"economics.water_price": None},
    "capped": _ALL | {"financing.dscr_after_tax": None, "economics.water_price": 1.6},
    "level": _ALL | _LEVEL | {"financing.dscr_after_tax": None, "economics.water_price": 1.4},
}
NEW_TERMS = {
    "Interest rate": ("interest_rate", 0.08),
    "Term of the loan, years": ("loan_years", 9),
    "Grace period, years": ("grace_years", 1),
    "Target cover (DSCR)": ("target_dscr", 2.5),
    "Debt service reserve, months": ("debt_reserve_months", 3),
    "Upfront fee": ("upfront_fee", 0.03),
    "Tax rate": ("tax_rate", 0.3),
    "Tax holiday, years": ("tax_holiday_years", 1),
}
EDITED = ("capped", "level")
"""Their workbooks are given the new terms, and must match a new run on those."""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """By name: Noria's result, the workbook with Noria's values, and the one that LibreOffice works out."""
    results = {name: simulate(works(changes)) for name, changes in CASES.items()}
    books = {name: opened(workbook(result)) for name, result in results.items()}
    for name in EDITED:
        changes = {}
        for label, cell in books[name]["Terms"].iter_rows(min_row=4, max_col=2):
            if label.value in NEW_TERMS:
                key, cell.value = NEW_TERMS[label.value]
                changes[f"financing.{key}"] = cell.value
        results[name] = simulate(works(CASES[name] | changes))
    worked = recalculated(list(books.values()), tmp_path_factory.mktemp("calc"))
    return {
        name: (result, opened(workbook(result), data_only=True), book)
        for (name, result), book in zip(results.items(), worked, strict=True)
    }


@pytest.mark.parametrize("name", CASES)
def test_every_cell_comes_out_as_in_noria(made, name):
    result, own, worked = made[name]
    for title in ("Sources and uses", "Debt", "Waterfall", "Tax", "Covers"):
        for expected, found in zip(rows(own[title], 4), rows(worked[title], 4), strict=True):
            assert [cell or 0 for cell in found] == approx([cell or 0 for cell in expected], abs=1e-4), title
    summary = {row[4]: row[2] for row in rows(worked["Summary"], 4)}
    for key in ("loan", "equity", "min_dscr", "llcr", "npv", "irr"):
        field = f"{figures_at(result)}.{key}"
        assert summary[field] == approx(result[field], rel=1e-7), field
