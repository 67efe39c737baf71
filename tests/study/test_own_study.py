"""A user's own study, from `new` to its verdicts, and the mistakes on the way."""

import csv
import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from scipy import stats

import reprotables as rt
from reprotables.cli import main

OWN = """\
import math
import numpy as np
import reprotables as rt

class Own(rt.Family):
    parameters = ("k", "rate")

    def log_density(self, x, k, rate):
        return np.log(k * rate) + (k - 1) * np.log(x) - rate * x**k

    def log_survival(self, x, k, rate):
        return -rate * x**k

PRIOR = rt.Gamma(1, 1)
STUDY = rt.Study(
    family=Own,
    truth={"k": 1.5, "rate": 0.5},
    designs=[rt.Progressive(40, 30, "(10, 0*29)")],
    estimators=[rt.MaximumLikelihood()],
    replications=20,
)
"""
EVERY_ESTIMATOR = """[
    rt.MaximumLikelihood(intervals=("wald", "profile")), rt.MaximumSpacing(),
    rt.StochasticEM(40, 10), rt.Lindley(PRIOR), rt.Bayes(PRIOR),
    rt.Bayes(PRIOR, rt.Gibbs(800, 200), tag="gibbs"),
    rt.Bayes(PRIOR, rt.Metropolis(800, 200), tag="joint"), rt.Bayes(rt.Elicited(), tag="elicited"),
]"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cli(command, code=0):
    result = CliRunner().invoke(main, command, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def save(text):
    Path("own").mkdir()
    Path("own/study.py").write_text(text)


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def test_a_new_study_runs_as_written_and_takes_printed_numbers():
    cli("new mine")
    source = Path("mine/study.py").read_text()
    assert re.findall(r"^(?:from|import) .*", source, re.M) == ["import reprotables as rt"]
    cli("run mine --jobs 1 --replications 200 --out outputs")
    assert "Bayes" in cli("show mine 1").stdout
    assert "no printed numbers" in cli("list").stdout
    assert "published.csv" in cli("diff mine", code=2).stderr
    assert list(Path("outputs/mine/figures").iterdir())
    cli("explain mine")
    cli("report")

    Path("mine/published.csv").write_text(
        "table,design,method,target,measure,printed\n"
        "1,n=30;m=20;scheme=early,mle,shape,mean,1.59\n"
        "2,n=30;m=20;scheme=early,wald,shape,cp,95.2\n"
        "1,n=60;m=40;scheme=late,bayes-se,scale,mean,2.9\n"
    )
    cli("diff mine")
    verdicts = [row["verdict"] for row in rows("outputs/mine/diff.csv")]
    assert sorted(verdicts) == ["reproduced", "reproduced", "unexplained"]
    assert "reproduced" in cli("explain mine").stdout
    cli("report")
    assert "mine" in Path("outputs/index.html").read_text(encoding="utf-8")


def test_the_commented_family_of_a_new_study_works():
    cli("new mine")
    path = Path("mine/study.py")
    head, tail = path.read_text().split('FAMILY = "weibull"')
    path.write_text(head.replace("#     ", "") + "FAMILY = Lomax" + tail)
    assert rt.load_study("mine").law.name == "Lomax"


@pytest.mark.parametrize("name", ["all", "nh-t2phc", "outputs", "a b", "..", ".", "x.py", "a;b"])
def test_new_refuses_a_name_that_would_not_work(name):
    cli(["new", name], code=2)
    assert not list(Path().iterdir())


def test_new_never_overwrites():
    save("mine")
    assert "already exists" in cli("new own", code=2).stderr
    assert Path("own/study.py").read_text() == "mine"


def test_two_functions_serve_every_estimator_on_two_workers():
    save(OWN.replace("[rt.MaximumLikelihood()]", EVERY_ESTIMATOR))
    cli("run own --jobs 2")
    biases = [row for row in rows("outputs/own/results.csv") if row["measure"] == "bias"]
    assert len(biases) == 8 * 2
    for row in biases:
        assert row["used"] == "20"
        assert abs(float(row["value"])) < 5 * float(row["mcse"]), row


def test_a_scipy_family_under_every_plan():
    scheme = "(20, 0*79)"
    plans = [
        rt.Complete(100),
        rt.TypeI(100, 1.5),
        rt.TypeII(100, 80),
        rt.GeneralProgressive(100, 80, 2, "(20, 0*77)"),
        rt.TypeIProgressiveHybrid(100, 80, scheme, 1.5),
        rt.TypeIIProgressiveHybrid(100, 80, scheme, 1.5),
        rt.AdaptiveProgressive(100, 80, scheme, 1.5),
        rt.ProgressiveFirstFailure(100, 80, scheme, 2),
    ]
    study = rt.Study(
        family=rt.ScipyFamily(stats.weibull_min),
        truth={"c": 2, "scale": 1},
        designs=[rt.Design(plan, case=number) for number, plan in enumerate(plans)],
        replications=40,
    )
    biases = rt.run(study, jobs=1).query("measure == 'bias'")
    assert len(biases) == 2 * len(plans)
    assert (biases.value.abs() < 5 * biases.mcse).all()


def test_a_family_is_checked_in_a_study_of_data_alone():
    data = 'datasets=[rt.Dataset("sample=1", rt.Sample.of([1, 2, 4]))],'
    save(re.sub("designs=.*", data, OWN).replace("(k - 1) *", "k *"))
    assert "density and survival function disagree" in cli("run own", code=2).stderr


LABEL = "n=40;m=30;scheme=(10, 0*29)"
TABLE = f'tables=[rt.Table("1", "", rt.quantities(["{LABEL}"], "mps", "k", "mse"))]'


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("(10, 0*29)", "(9, 0*29)", r"line 18: .*sum to 9, but n - m = 40 - 30 = 10"),
        ('"rate": 0.5', '"rat": 0.5', "unknown parameter of Own 'rat'. Did you mean 'rate'"),
        ('"k": 1.5', '"k": -1', "k must be a positive number"),
        ("replications=", "replicates=", "unexpected keyword argument 'replicates'"),
        ("class Own(rt.Family):", "class Own(rt.Family)", "line 5: SyntaxError"),
        ("(k - 1) *", "k *", "density and survival function disagree"),
        ("np.log(x)", "math.log(x)", r"line 9: .*np\.log"),
        ("np.log(k * rate)", "math.log(k * rate)", r"line 9: .*np\.log"),
        ("return -rate * x**k", "return -np.sum(rate * x**k)", "do not sum"),
        ("return -rate * x**k", "-rate * x**k", "must return one value"),
        ("return -rate * x**k", "return np.exp(-rate * x**k)", "survival function never falls"),
        ("def log_survival", "def logsf", "must define log_survival"),
        ('("k", "rate")', '("k", "rate"); real = ("mu",)', "unknown real parameter"),
        ("(rt.Family)", "", "subclass of Family"),
        ("replications=20", TABLE, "unknown method in table 1: 'mps'"),
        ("[rt.MaximumLikelihood()]", "[rt.MaximumLikelihood]", "not an estimator"),
        ("[rt.MaximumLikelihood()]", "rt.MaximumLikelihood()", "line 15"),
        ("rt.MaximumLikelihood()", 'rt.Bayes({"k": PRIOR})', "no prior is given for rate"),
        ("rt.MaximumLikelihood()", "rt.Bayes(PRIOR, losses=[2])", "not a loss"),
        ("replications=20", 'tables=["1"]', "not a table"),
        ("replications=20", 'figures=["1"]', "not a figure"),
        ("replications=20", 'claims=["MLE is best"]', "not a claim"),
        ("rt.Progressive", "rt.Progresive", "line 18: .*Progresive"),
        ("STUDY =", "study =", "must define STUDY"),
    ],
)
def test_a_mistake_is_reported_with_its_file_before_anything_runs(old, new, cause):
    assert old in OWN
    save(OWN.replace(old, new))
    message = cli("run own", code=2).stderr
    assert "study.py" in message
    assert re.search(cause, message), message
    assert not Path("outputs").exists()


@pytest.mark.parametrize(
    ("row", "cause"), [("mle,k,mean,n/a", "n/a"), ("mle,,mean,1.5", "target is missing")]
)
def test_a_bad_printed_row_is_reported_before_anything_runs(row, cause):
    save(OWN)
    header = "table,design,method,target,measure,printed"
    Path("own/published.csv").write_text(f'{header}\n1,"{LABEL}",{row}\n')
    message = cli("run own", code=2).stderr
    assert re.search(f"published.csv.*row 2.*{cause}", message), message
    assert not Path("outputs").exists()
