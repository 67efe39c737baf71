"""Schemes, settings and brackets in a pasted table are held against the study's."""

import pytest

import reprotables as rt
from reprotables.printed.loading import load_paper

SCHEMES = [rt.Progressive(20, 10, x) for x in ("(10, 0*9)", "(0*9, 10)")], ["scheme"], ["measure"]
LIMITS = [rt.TypeIHybrid(20, 10, time) for time in (1.5, 2)], ["T"], ["measure"]
SIZES = [rt.Complete(20), rt.Complete(50)], ["measure"], ["n"]
JOINED = [rt.Complete(20), rt.Complete(50)], ["target"], ["n", "measure"], "bias (mse)"


def read(folder, text, plans, rows, columns, joined=()):
    designs = [rt.Design(plan) for plan in plans]
    cells = rt.quantities(designs, "mle", "shape", ["bias", "mse"])
    table = rt.Table("1", "", cells, rows=rows, columns=columns, joined=joined)
    truth = {"shape": 1.5, "scale": 2}
    study = rt.Study(family="weibull", truth=truth, designs=designs, tables=[table])
    (folder / "table-1.txt").write_text(text, "utf-8")
    printed = load_paper(study, folder).printed
    return [printed[cell].text for cell in study.cells]


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (SCHEMES, "(10,0*9) 0.1 0.2\n(0*9,10) 0.3 0.4"),
        (SCHEMES, "(10,0,...,0) 0.1 0.2\n(0, …, 0, 10) 0.3 0.4"),
        (LIMITS, "1.50 0.1 0.2\nT = 2 0.3 0.4"),
        (SIZES, "Measure 20 50\nBias 0.1 0.3\nMSE 0.2 0.4"),
        (JOINED, "0.1 (0.2) 0.3 (0.4)"),
        (JOINED, "0.1 0.3\n(0.2) (0.4)"),
    ],
)
def test_they_agree(tmp_path, table, text):
    assert read(tmp_path, text, *table) == ["0.1", "0.2", "0.3", "0.4"]


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        (SCHEMES, "(0*9,10) 0.1 0.2\n(10,0*9) 0.3 0.4", "line 1: .* is no label"),
        (SCHEMES, "(10,0*9) 0.1 0.2\n(5,5,0*8) 0.3 0.4", "line 2: .* is no label"),
        (SCHEMES, "(0,...,0,10) 0.1 0.2\n(10,0,...,0) 0.3 0.4", "line 1: .* is no label"),
        (LIMITS, "T=2 0.1 0.2\nT=1.5 0.3 0.4", "line 1: 'T=2' is no label"),
        (LIMITS, "1.50 0.1 0.2\n2.00 0.3", "line 2: expected 2 numbers"),
        (LIMITS, "1.5\t0.1\t0.2\n2\t\t0.3 (0.4)", "line 2: a field is empty"),
        (SIZES, "Measure 50 20\nBias 0.1 0.3\nMSE 0.2 0.4", "line 1: the columns are in"),
        (SIZES, "n=30 n=60\nBias 0.1 0.3\nMSE 0.2 0.4", "line 1: the columns are in"),
        (JOINED, "0.1 0.3 (0.2) (0.4)", "line 1: the brackets"),
    ],
)
def test_they_contradict(tmp_path, table, text, message):
    with pytest.raises(rt.InputError, match=message):
        read(tmp_path, text, *table)


BAYES = rt.Bayes(rt.Gamma(1, 1), losses=[rt.SquaredError(), rt.Linex(1), rt.Linex(-1, "linex-neg")])
LOSSES = ["mle", "bayes-se", "bayes-linex-neg", "bayes-linex"], "shape", "mse"
MEANS = ["mle", "bayes-se"], "shape", ["mean", "rmse"]


def read_row(folder, heading, methods, targets, measures, **more):
    designs = [rt.Design(rt.Complete(20))]
    cells = rt.quantities(designs, methods, targets, measures)
    table = rt.Table("1", "", cells, rows=["n"], columns=["method", "target", "measure"])
    study = rt.Study(
        family="weibull",
        truth={"shape": 1.5, "scale": 2},
        designs=designs,
        estimators=[
            rt.MaximumLikelihood(intervals=["wald", "profile"]),
            rt.MaximumSpacing(),
            BAYES,
        ],
        tables=[table],
        **more,
    )
    (folder / "table-1.txt").write_text(f"{heading}\n20 0.1 0.2 0.3 0.4", "utf-8")
    return [number.text for number in load_paper(study, folder).printed.values()]


INTERVALS = ["wald", "profile"], "shape", ["ail", "cp"]
POINTS = ["mle", "mps"], "shape", ["bias", "mse"]
TARGETS = "mle", ["shape", "scale"], ["bias", "mse"]
SIZES_OF_BIAS = ["mle", "mps"], "shape", ["abs-bias", "mse"]
GREEK = {"labels": {"shape": "α", "scale": "β"}}


@pytest.mark.parametrize(
    ("columns", "more", "right", "wrong", "message"),
    [
        (INTERVALS, {}, "n AL CP AL CP", "n CP AL CP AL", "another order"),
        (INTERVALS, {}, "Width Coverage", "Coverage Width", "another order"),
        (INTERVALS, {}, "ACI Profile", "Profile ACI", "another order"),
        (POINTS, {}, "n Bias (MSE)", "n MSE (Bias)", "another order"),
        (POINTS, {}, "n Bias MSE Bias MSE", "n Bias RMSE Bias RMSE", "headed 'RMSE'"),
        (POINTS, {}, "n ABias MSE ABias MSE", "n Mean MSE Mean MSE", "headed 'mean'"),
        (POINTS, {"labels": {"mse": "RMSE"}}, "Bias RMSE Bias RMSE", "RMSE Bias", "another order"),
        (SIZES_OF_BIAS, {}, "Bias MSE Bias MSE", "Bias Var Bias Var", "headed 'var'"),
        (MEANS, {}, "MLE Bayes", "Bayes MLE", "another order"),
        (MEANS, {}, "MLE MCMC SEL", "MLE Bayes MLE Bayes", "another order"),
        (MEANS, {}, "Estimate √MSE Estimate √MSE", "RMSE Estimate", "another order"),
        (LOSSES, {}, "MLE SELF LINEX\nc → −1 1 ", "MLE LINEX SELF", "another order"),
        (TARGETS, GREEK, "alpha beta", "beta alpha", "another order"),
    ],
)
def test_the_fields_words_for_a_heading_are_checked(tmp_path, columns, more, right, wrong, message):
    assert read_row(tmp_path, right, *columns, **more) == ["0.1", "0.2", "0.3", "0.4"]
    with pytest.raises(rt.InputError, match=f"line 1: .*{message}"):
        read_row(tmp_path, wrong, *columns, **more)
