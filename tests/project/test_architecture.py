"""Imports point against the flow of data, and each thing has one name and one place."""

import ast
import re
from collections import Counter

from engine import ROOT

LAYERS = """
errors sizes flags guards doors interrupts numerics censoring files lifedata lifetimes targets
likelihood posterior estimators results measures study running fitting printed audit mistakes
diagnosis toolkit report cli
""".split()  # noqa: SIM905


def test_a_package_imports_only_those_before_it():
    package, edges = ROOT / "reprotables", set()
    for path in package.rglob("*.py"):
        layer = path.relative_to(package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("reprotables."):
                edges.add((layer, node.module.split(".")[1]))
    edges = {edge for edge in edges if not edge[0].startswith("_")}
    assert ("audit", "results") in edges
    assert [edge for edge in edges if LAYERS.index(edge[0]) < LAYERS.index(edge[1])] == []


def test_the_layout_is_documented_and_the_tests_mirror_it():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    rooms = [path.parent.name for path in ROOT.glob("reprotables/*/__init__.py")]
    assert re.findall(r"^\| `(\w+)/`", page, re.MULTILINE) == [x for x in LAYERS if x in rooms]
    folders = {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
    assert folders - set(rooms) == {"papers", "project"}


def test_no_two_classes_share_a_name():
    sources = (path.read_text("utf-8") for path in ROOT.glob("reprotables/**/*.py"))
    names = Counter(
        name for text in sources for name in re.findall(r"^class ([A-Z]\w+)", text, re.M)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_a_bundled_study_uses_the_public_names_and_its_recipes_the_toolkit():
    files = list(ROOT.glob("studies/*/*.py"))
    assert len(files) >= 15
    for path in files:
        used = set(re.findall(r"(?:from|import) (reprotables[\w.]*)", path.read_text("utf-8")))
        allowed = {"reprotables", *["reprotables.toolkit"] * (path.name != "study.py")}
        assert used <= allowed, path


def test_links_in_the_docs_lead_somewhere():
    pages = [*ROOT.glob("README.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("studies/*/README.md")]
    pages.append(ROOT / "outputs" / "README.md")
    links = [
        (p, link) for p in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", p.read_text("utf-8"))
    ]
    assert len(links) > 50
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
