"""Short ways to read a sample from text, and to look into a fit."""

import io

import pytest

import reprotables as rt

TIMES, FAILED = [12, 31, 47, 58, 90], [1, 1, 0, 1, 0]
RIGHT = [(time, failed, 1 - failed) for time, failed in zip(TIMES, FAILED, strict=True)]


def table(header, failed="1", censored="0", row="{time},{status}"):
    pairs = enumerate(zip(TIMES, FAILED, strict=True), start=1)
    lines = (row.format(time=t, status=failed if f else censored, serial=i) for i, (t, f) in pairs)
    return "\n".join([header, *lines])


def values(*arguments, **options):
    found = rt.fit(*arguments, **options).estimates
    return {(m, target, measure): value for m, target, measure, value in found.to_numpy()}


def limits(found, method, target):
    return [found[method, target, end] for end in ("lower", "upper")]


def said(result, words):
    return any(words in note for note in result.notes)


def rows_of(sample):
    """(time, failed, removed) for each row."""
    return list(zip(sample.times[:, 0], sample.failed[:, 0], sample.removed[:, 0], strict=True))


def read(text, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return rt.read_sample("-", **options)
