"""Faults of a user's code that only a run can show are named too."""

import pytest
from small_runs import cli

STUDY = """
import reprotables as rt

def forgetful(sample):
    sample.times.mean()

def returning(paper):
    return rt.Breach(list(paper.printed), "odd")

def unlisted(paper):
    yield rt.Breach(next(iter(paper.printed)), "odd")

def finding(**parts):
    return [rt.Finding("F1", "", "", rt.Where(method="mle"), **parts)]

STUDY = rt.Study(
    family="exponential", truth={"scale": 1}, designs=[rt.Complete(9)], replications=20, %s
)
"""


@pytest.mark.parametrize(
    ("part", "status", "message"),
    [
        ("estimators=[rt.MaximumLikelihood(), forgetful]", 0, "estimate for forgetful of scale"),
        ("findings=finding(identities=[returning])", 2, "It must yield a Breach"),
        ("findings=finding(identities=[unlisted])", 2, "takes a list of cells"),
        ("findings=finding(recipe=lambda _: {('MLE', 'scale', 'mse'): 1})", 2, "in no table"),
    ],
)
def test_it_is_named(tmp_path, part, status, message):
    (folder := tmp_path / "mine").mkdir()
    (folder / "study.py").write_text(STUDY % part)
    (folder / "published.csv").write_text(
        "table,design,method,target,measure,printed\n1,n=9,mle,scale,mse,0.11\n"
    )
    assert message in cli("run", folder, "--out", tmp_path / "out", "--jobs", 1, code=status).stderr
