"""`reprotables fit` as a user meets it."""

import csv
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import reprotables as rt
from reprotables.cli import main
from reprotables.fitting import analyse

TIMES = np.sort(3 * np.random.default_rng(5).weibull(2.5, 20)).round(3)
LAWS = """\
import math
import numpy as np
import reprotables as rt

class Rate(rt.Family):
    parameters = ("rate",)
    def log_density(self, x, rate):
        return np.log(rate) - rate * x
    def log_survival(self, x, rate):
        return -rate * x

class Scalar(Rate):
    def log_density(self, x, rate):
        return math.log(rate) - rate * x
"""


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("times.txt").write_text(", ".join(map(str, TIMES)))
    Path("laws.py").write_text(LAWS)


def fit(options, code=0, file="times.txt", **more):
    result = CliRunner().invoke(main, f"fit {file} {options}", catch_exceptions=False, **more)
    assert result.exit_code == code, result.output
    return result


def table(options, **more):
    header, *rows = csv.reader(fit(f"{options} --format csv", **more).stdout.splitlines())
    assert header == ["method", "target", "measure", "value"]
    found = {(method, target, measure): float(value) for method, target, measure, value in rows}
    assert len(found) == len(rows)
    return found


def test_csv_holds_the_python_result_at_full_precision():
    result = rt.fit("times.txt", "weibull", at=2)
    expected = {(m, target, measure): x for m, target, measure, x in result.estimates.to_numpy()}
    criteria = {"loglik": result.log_likelihood, "aic": result.aic, "bic": result.bic}
    expected |= {("mle", "model", name): value for name, value in criteria.items()}
    assert table("--family weibull --at 2") == expected
    assert {key[1] for key in expected} == {"shape", "scale", "survival", "hazard", "model"}


def test_methods_and_times_are_named():
    methods = " ".join(f"--method {name}" for name in ("mle", "mps", "sem", "lindley", "bayes"))
    found = table(
        f"--family exponential {methods} --linex 1 --at 1 --at 2.5 --posterior quadrature"
    )
    assert {key[0] for key in found} == {
        *("mle", "wald", "mps", "wald-mps", "sem", "lindley-se", "lindley-linex"),
        *("bayes-se", "bayes-linex", "hpd"),
    }
    assert {"survival(1)", "hazard(2.5)"} < {key[1] for key in found}


def test_text_says_what_was_read_and_what_the_p_value_is_worth():
    complete = fit("--family weibull --level 0.9")
    for words in ("20 failed, 0 censored", "exp(-(x / scale)^shape)", "90% Wald", "optimistic"):
        assert words in complete.stdout
    assert complete.stderr.splitlines() == list(rt.read_sample("times.txt").notes)
    censored = fit("--family weibull --scheme '(7, 0*19)' --unobserved 2").stdout
    assert "29 units: 20 failed, 7 censored, 2 failed unobserved" in censored
    assert "undefined under censoring" in censored


def test_standard_input_with_a_stop_time():
    found = table("--family exponential --stop-time 10 --units 5", file="-", input="1 2 3 4")
    assert found["mle", "scale", "estimate"] == pytest.approx(20 / 4)


def test_bayes_shows_its_prior_and_chains_and_warns_of_short_ones():
    default = fit("--family weibull --method bayes --prior 'shape=gamma(2, 0.5)'")
    for words in ("shape ~ Gamma(2, rate 0.5), scale ~ 1/x", "effective sample size", "95% HPD"):
        assert words in default.stdout
    assert "Warning" not in default.stderr
    short = "--family exponential --method bayes --draws 300 --seed"
    assert "effective sample size of scale is below" in fit(f"{short} 1").stderr
    assert table(f"{short} 1") == table(f"{short} 1") != table(f"{short} 2")


def test_a_family_without_a_fit_does_not_stop_the_ranking():
    families = "--family ptl --family exponential --family nh --family weibull"
    result = fit(families)
    ranked = [line.split()[0] for line in result.stdout.splitlines()[4:8]]
    assert ranked == ["weibull", "exponential", "power-topp-leone", "nadarajah-haghighi"]
    assert "lie below 1" in result.stderr
    assert "Gompertz" in result.stderr
    targets = {key[1] for key in table(families)}
    assert {"weibull:scale", "exponential:scale", "weibull:model"} < targets


def test_no_estimate_exits_with_1():
    assert table("--family nh", code=1) == {}
    assert "improper" in fit("--family nh --method bayes", code=1).stderr
    assert "not written" in fit("--family nh --plot fit.png", code=1).stderr


def test_families_from_files_and_studies():
    assert table("--family laws.py:Rate")["mle", "rate", "estimate"] == pytest.approx(
        1 / TIMES.mean()
    )
    assert table("--family ier-gpt2c") == table("--family ier")


def test_a_plot_never_replaces_the_data():
    fit("--family weibull --plot out/fit.svg")
    assert "<svg" in Path("out/fit.svg").read_text(encoding="utf-8")
    Path("data.png").write_text("1 2 3")
    assert "overwrite" in fit("--family weibull --plot ./data.png", 2, "data.png").stderr
    assert Path("data.png").read_text() == "1 2 3"


def test_columns_can_be_named_and_the_reading_is_always_told():
    Path("rats.csv").write_text("week,fate,dose,n\n3,x,1,2\n5,y,1,1\n8,x,1,1\n9,x,2,1\n")
    options = "--family exponential --time-column week --status-column fate --count-column n"
    result = fit(f"{options} --failure-code x --where dose=1 --format csv", file="rats.csv")
    assert f"mle,scale,estimate,{19 / 3:.6f}"[:-1] in result.stdout
    assert "x is a failure, and y is censored" in result.stderr and "dose is 1" in result.stderr


def test_intervals_and_quantiles_are_shown_and_plotted():
    Path("seen.csv").write_text("left,right,count\n,2,3\n2,4,5\n3,6,4\n6,NA,2\n")
    options = "--family weibull --quantile 0.1 --interval log-wald --plot fit.svg"
    text = fit(options, file="seen.csv").stdout
    for words in (
        "9 failed between inspections",
        "quantile(0.1)",
        "95% log-Wald lower",
        "undefined",
    ):
        assert words in text
    assert "95% Wald" not in text and Path("fit.svg").exists()
    assert "exact failure times" in fit("--family weibull --method mps", 1, "seen.csv").stderr


def test_a_long_wait_is_announced(monkeypatch):
    monkeypatch.setattr(analyse, "_LONG_WAIT", 0)
    assert "will take roughly" in fit("--family exponential --method lindley").stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("weibul", "Did you mean 'weibull'"),
        ("scipy:invgaus", "Did you mean 'invgauss'"),
        ("laws.py:Rat", "Did you mean 'Rate'"),
        ("laws.py", "as laws.py:Rate"),
        ("laws.py:Scalar", "laws.py, line 14"),
        ("absent.py:Rate", "no file absent.py"),
        ("ptl", "lie below 1"),
        ("ew --family exponentiated-weibull", "two families"),
        ("weibull --prior flat", "--prior has no effect"),
        ("weibull --linex 1", "--linex has no effect"),
        ("weibull --seed 1", "--seed has no effect"),
        ("weibull --interval hpd", "--interval hpd has no effect"),
        ("weibull --method sem --level 0.9", "--level has no effect"),
        ("weibull --method lindley --draws 500", "--draws has no effect"),
        ("weibull --method bayes --interval wald", "--interval wald has no effect"),
        ("weibull --method bayes --posterior quadrature --burn-in 9", "--burn-in has no effect"),
        ("weibull --method bayes --draws 50", "at least 100 draws"),
        ("weibull --method bayes --draws 99999999999", "at most"),
        ("weibull --method bayes --linex 0", "not 0"),
        ("weibull --method bayes --prior 'shap=flat'", "Did you mean 'shape'"),
        ("weibull --method bayes --prior 'gamma(1)'", "cannot read the prior"),
        ("weibull --method bayes --prior 'gamma(-1,1)'", "zero or more"),
        ("weibull --method bayes --prior 'normal(0,1)'", "no parameter to suit it"),
        ("weibull --method bayes --prior flat --prior 1/x", "two priors"),
        ("lognormal --method bayes --prior 'mu=gamma(1,1)'", "needs a Normal prior"),
        ("weibull --level 95", "between 0 and 1"),
        ("weibull --quantile 10", "0.1 for the B10 life"),
        ("weibull --where dose", "COLUMN=VALUE"),
        ("weibull --failure-code 1", "needs a header"),
        ("weibull --at nan", "positive number"),
        ("weibull --plot fit.txt", ".png"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(options, cause):
    result = fit(f"--family {options}", code=2)
    assert cause in result.stderr
    assert not result.stdout
