"""Every public name explains itself and each of its arguments, and its examples run as printed."""

import ast
import doctest
import inspect
import re
from dataclasses import dataclass
from functools import cached_property
from textwrap import dedent

import numpy as np
import pytest

import reprotables as rt

SUBCLASSED = (rt.Family, rt.Plan, rt.Estimator, rt.Target, rt.Loss, rt.Prior)
RECEIVED = (rt.Sample, rt.Batch, rt.Law, rt.Rerun, rt.Paper)


def public_methods(kind):
    for name, member in vars(kind).items():
        if isinstance(member, property):
            member = member.fget
        elif isinstance(member, cached_property):
            member = member.func
        elif isinstance(member, classmethod | staticmethod):
            member = member.__func__
        if inspect.isfunction(member) and not name.startswith("_"):
            yield member


NAMES = {name: getattr(rt, name) for name in rt.__all__}
METHODS = {x.__qualname__: x for kind in SUBCLASSED + RECEIVED for x in public_methods(kind)}


def own_docstring(thing):
    """From the source, since a dataclass makes one up and `inspect.getdoc` inherits one."""
    return ast.get_docstring(ast.parse(dedent(inspect.getsource(thing))).body[0]) or ""


def arguments(thing):
    if thing is rt.InputError:  # a built-in exception has no signature
        return []
    return [x for x in inspect.signature(thing).parameters if x not in ("self", "cls", "_")]


def entries(docstring):
    """The names that are described under Args or Attributes."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?: .*\n?)+)", docstring, re.MULTILINE)
    return re.findall(r"^    \**(\w+): \S", "".join(sections), re.MULTILINE)


def faults(thing, in_prose=False):
    """With `in_prose`, a docstring that has no list may name the arguments in backticks."""
    if not (docstring := own_docstring(thing)):
        return ["no docstring"]
    wanted, described = arguments(thing), entries(docstring)
    if in_prose and not described:
        described = [name for name in wanted if f"`{name}`" in docstring]
    known = [*wanted, *dir(thing), *inspect.get_annotations(thing)]
    missing = [f"leaves out {name}" for name in wanted if name not in described]
    return missing + [f"has no {name}" for name in described if name not in known]


def examples(name, thing):
    shared = {"np": np, "rt": rt, "__name__": "example"}
    return doctest.DocTestParser().get_doctest(thing.__doc__ or "", shared, name, None, None)


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_describes_each_argument(name):
    assert faults(NAMES[name]) == []
    if inspect.isfunction(NAMES[name]):
        assert "\nReturns:\n" in own_docstring(NAMES[name])


@pytest.mark.parametrize("name", METHODS)
def test_a_method_that_extensions_meet_names_each_argument(name):
    assert faults(METHODS[name], in_prose=True) == []


EXAMPLES = [test for x in (NAMES | METHODS).items() if (test := examples(*x)).examples]


@pytest.mark.parametrize("test", EXAMPLES, ids=lambda test: test.name)
def test_an_example_prints_what_it_shows(test):
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not outcome.failed, "".join(report)


def test_each_class_to_subclass_has_an_example():
    assert {kind.__name__ for kind in SUBCLASSED} <= {test.name for test in EXAMPLES}


def test_a_missing_or_outdated_docstring_is_noticed():
    @dataclass(frozen=True)
    class Inherited(rt.Linex):
        pass

    def outdated(times, level):
        """The `level` is mentioned, but not described.

        Args:
            times: The times.
            alpha: The level.
        """

    assert faults(Inherited) == ["no docstring"]
    assert faults(outdated) == ["leaves out level", "has no alpha"]
