"""Every size is checked where it is given."""

from functools import partial

import pytest
from openpyxl import Workbook
from small_runs import cli

import reprotables as rt
from reprotables.lifedata import pasted

PRIOR = rt.Gamma(1, 1)
study = partial(
    rt.Study, family="weibull", truth={"shape": 2, "scale": 1}, designs=[rt.Complete(8)]
)


def test_a_whole_number_may_be_written_as_a_float():
    def declared(number):
        engines = [rt.Gibbs(number(300), number(100)), rt.Quadrature([number(9)] * 2)]
        return study(
            designs=[rt.Design(rt.TypeII(number(9), number(8)), n=9)],
            estimators=[
                rt.StochasticEM(number(6), number(2)),
                *(rt.Bayes(PRIOR, engine, tag=f"e{i}") for i, engine in enumerate(engines)),
            ],
            replications=number(10),
            block_size=number(5),
        )

    assert rt.run(declared(float), jobs=1, seed=2.0).equals(rt.run(declared(int), jobs=1, seed=2))


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: study(replications=10**12), "replications is 1000000000000, which is above"),
        (lambda: study(replications=10.5), "replications must be a whole number"),
        (lambda: study(block_size=10**9), "block_size is"),
        (lambda: study(designs=[rt.Complete(10**4)], block_size=10**6), "times in a block"),
        (lambda: study(designs=[rt.Complete(2)] * 10**5), "number of designs"),
        (lambda: study(level=(0.9, 0.95)), "level must be one number"),
        (lambda: study(level="0.9"), "level must be one number"),
        (lambda: rt.Complete(10**7), "n is 10000000, which is above the limit of 1,000,000"),
        (lambda: rt.TypeI(10**10, 1), "n is"),
        (lambda: rt.TypeII(10**400, 5), "above the limit"),
        (lambda: rt.TypeII(10**11, 10**10), "m is"),
        (lambda: rt.TypeIIProgressiveHybrid(10**9, 1, [10**9 - 1], 1), "units that can fail"),
        (lambda: rt.ProgressiveFirstFailure(5, 5, "0*5", 10**13), "k is"),
        (lambda: rt.Progressive(5, 5, iter(int, 1)), "more than 2,000,000 entries"),
        (lambda: rt.Progressive(5, 1, 4), "a scheme is a list"),
        (lambda: rt.Gibbs(10**10), "draws is"),
        (lambda: rt.Metropolis(1000, "100"), "burn_in must be"),
        (lambda: rt.StochasticEM(10**9), "iterations is"),
        (lambda: rt.Quadrature(10**6), "nodes is"),
        (lambda: rt.Quadrature(depth=float("inf")), "depth must be"),
        (lambda: study(estimators=[rt.Bayes(PRIOR, rt.Quadrature((9, 9, 9)))]), "3 node counts"),
        (lambda: rt.Linex([1, 2]), "LINEX constant must be"),
        (lambda: rt.Gamma((1, 2), 1), "shape of a gamma prior"),
        (lambda: rt.Normal(0, "1"), "sd of a normal prior"),
        (lambda: rt.Table("1", "", [], decimals={"mse": 10**9}), "decimals, in table 1, is"),
        (lambda: rt.run(study(), jobs=10**6), "jobs is"),
    ],
)
def test_a_size_out_of_range_is_refused_by_name(declare, message):
    with pytest.raises(rt.InputError, match=message):
        declare()


def test_the_command_line_limits_jobs():
    assert "1024" in cli("run", "ier-gpt2c", "--jobs", 10**6, code=2).stderr


def test_a_workbook_that_reaches_the_last_column_is_refused_early(tmp_path):
    book = Workbook()
    for row in range(1, 301):
        book.active.cell(row, 1, row), book.active.cell(row, 16384, 1)
    book.save(path := tmp_path / "wide.xlsx")
    with pytest.raises(rt.InputError, match=r"row 62: .* column 16384"):
        rt.read_sample(path)


@pytest.mark.parametrize("separator", [" ", ","])
def test_a_vast_list_is_refused_before_it_is_parsed(tmp_path, monkeypatch, separator):
    monkeypatch.delattr(pasted, "_words")
    (path := tmp_path / "times.txt").write_text(f"1{separator}" * 6_000_000)
    with pytest.raises(rt.InputError, match="limit of 2,000,000"):
        rt.read_sample(path)
