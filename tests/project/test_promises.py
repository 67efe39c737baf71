"""Every name, argument and option of each release is still there, in its place."""

import json
from inspect import signature
from operator import attrgetter

import pytest
from engine import ROOT

import reprotables
from reprotables.cli import main

RELEASES = {
    version: json.loads((ROOT / f"tests/stored/release-{version}/interface.json").read_text())
    for version in ("1.0.0", "1.1.2")
}
"""An argument is written *name if it is keyword-only, and name= if it has a default."""
CALLS = sorted({x for release in RELEASES.values() for x in release["names"].items() if x[1]})
COMMANDS = [x for release in RELEASES.values() for x in release["commands"].items()]


@pytest.mark.parametrize(("version", "count"), [("1.0.0", 50), ("1.1.2", 86)])
def test_every_name_of_a_release_is_still_public(version, count):
    assert len(RELEASES[version]["names"].keys() & set(reprotables.__all__)) == count


@pytest.mark.parametrize(("name", "written"), CALLS)
def test_a_call_written_for_the_release_still_binds(name, written):
    now, arguments = signature(attrgetter(name)(reprotables)), written.split()
    in_order = [x.rstrip("=") for x in arguments if x[0] != "*"]
    by_name = {x.strip("*="): x.strip("*=") for x in arguments if x[0] == "*"}
    bound = now.bind(*in_order, **by_name).arguments
    assert all(bound[x] == x for x in (*in_order, *by_name))
    now.bind(**{x.lstrip("*"): None for x in arguments if x[-1] != "="})


@pytest.mark.parametrize(("command", "options"), COMMANDS)
def test_a_command_keeps_its_options_and_their_choices(command, options):
    parameters = main.get_command(None, command).params
    now = {flag: each for each in parameters for flag in each.opts + each.secondary_opts}
    for flag, choices in options.items():
        assert set(choices.split()) <= set(getattr(now[flag].type, "choices", ()))
