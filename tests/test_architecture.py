"""Imports point against the flow of data, and the public API only grows."""

import ast
import re

from engine import ROOT

import reprotables

LAYERS = [
    *(
        "errors",
        "sizes",
        "arrays",
        "interrupts",
        "censoring",
        "files",
        "lifetimes",
        "inference",
        "study",
        "simulation",
    ),
    *("fitting", "audit", "report", "cli"),
]
PROMISED = """
AdaptiveProgressive Bayes Claim Complete Contour Curves Dataset Design Elicited Family Fit Fitted
Gamma GeneralProgressive Gibbs Hazard InputError Lindley Linex Listing MaximumLikelihood
MaximumSpacing
Metropolis Normal Progressive ProgressiveFirstFailure Quadrature Sample ScipyFamily SquaredError
StochasticEM Study Survival Table Trace Trend TypeI TypeII TypeIIProgressiveHybrid
TypeIProgressiveHybrid falls fit greatest least load_study quantities read_sample replication
rises run
"""


def test_a_package_imports_only_those_before_it():
    package, edges = ROOT / "reprotables", set()
    for path in package.rglob("*.py"):
        layer = path.relative_to(package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("reprotables."):
                edges.add((layer, node.module.split(".")[1]))
    edges = {edge for edge in edges if not edge[0].startswith("_")}
    assert ("audit", "simulation") in edges
    assert [edge for edge in edges if LAYERS.index(edge[0]) < LAYERS.index(edge[1])] == []


def test_every_promised_name_is_exported():
    assert [name for name in PROMISED.split() if not hasattr(reprotables, name)] == []


def test_links_in_the_docs_lead_somewhere():
    pages = [*ROOT.glob("README.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("studies/*/README.md")]
    pages.append(ROOT / "outputs" / "README.md")
    links = [
        (p, link) for p in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", p.read_text("utf-8"))
    ]
    assert len(links) > 50
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
