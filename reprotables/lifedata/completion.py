"""Completing a file's records with what the options add: a scheme, a stop time, a total."""

from collections.abc import Sequence

import numpy as np

from reprotables.censoring.notation import format_scheme
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.files.cells import bad_row
from reprotables.files.source import MAX_ROWS
from reprotables.lifedata.records import Records, note_dropped
from reprotables.numerics.arrays import Array


def complete(
    records: Records,
    scheme: Sequence[int] | None,
    unobserved: int,
    stop_time: float | None,
    units: int | None,
    group_size: int,
    notes: list[str],
) -> Sample:
    times, failed, removed = records.times, records.failed, records.removed
    if unobserved and not failed.any():
        raise InputError(
            "--unobserved counts failures before the first observed one: there is none"
        )
    if stop_time is not None:
        _check_stop_time(records, stop_time, scheme is not None or units is not None)
    if scheme is not None:
        failures = int(failed.sum())
        planned_units = unobserved + len(scheme) + sum(scheme)
        if stop_time is None or units in (None, planned_units):
            made = _removals_made(scheme, failures, stop_time is not None)
            units = None if stop_time is None else planned_units
        elif len(scheme) == failures:
            made = list(scheme)  # not a plan for all the units, so the removals that took place
        else:
            raise InputError(f"--units is {units}, but the scheme is for {planned_units} units")
        times, failed, removed = _with_removals(records, made)
        notes.append(f"The removals at the failures, in order of time, are {format_scheme(made)}.")
        if records.states_removals and stop_time is None:
            raise InputError("the file already gives these removals: leave out --scheme")
    if stop_time is not None and units is not None:
        accounted = unobserved + int(failed.sum() + removed.sum())
        if units < accounted:
            origin = "--units is" if scheme is None else "the test began with"
            raise InputError(f"{origin} {units}, but {accounted} units failed or were removed")
        # Failures beyond the scheme need the stop time to explain them, even if nobody is left.
        if units == accounted and (scheme is None or len(scheme) == failed.sum()):
            raise InputError(
                f"all {units} units failed or were removed, so none is left to censor at "
                f"{stop_time:g}: leave out --stop-time"
            )
        times, failed = np.append(times, stop_time), np.append(failed, 0)
        removed = np.append(removed, units - accounted)
        notes.append(f"The {units - accounted} still on test are censored at {stop_time:g}.")
    if group_size > 1:
        if unobserved:
            raise InputError("--unobserved cannot be used with --group-size")
        removed = group_size * (failed + removed) - failed
        notes.append(
            f"Each time is the first failure in a group of {group_size}, and counts are of groups."
        )
    note_dropped(removed[times == 0].sum(), notes)
    if not (used := (failed + removed > 0) & (times > 0)).any():
        raise InputError("no unit was seen at a positive time")
    return Sample.of(times[used], removed[used], failed[used], unobserved)


def _check_stop_time(records: Records, stop_time: float, total_is_known: bool) -> None:
    if (late := records.times > stop_time).any():
        place = int(np.argmax(late))
        raise bad_row(
            records.rows[place],
            f"the time {records.times[place]:.15g} is after --stop-time {stop_time:.15g}. "
            "If the test ran on to its last planned failure, leave out --stop-time",
        )
    if not total_is_known:
        raise InputError("--stop-time needs --units or --scheme, to count the units still on test")


def _removals_made(scheme: Sequence[int], failures: int, stopped_by_clock: bool) -> list[int]:
    """The removals at each observed failure under the planned `scheme`."""
    if not stopped_by_clock:
        if len(scheme) != failures:
            raise InputError(
                f"the scheme has {len(scheme)} entries for {failures} failures: it needs one "
                "for each, unless the test ended at a set time (--stop-time)"
            )
        return list(scheme)
    if failures < len(scheme):
        return list(scheme[:failures])  # Type-I progressive hybrid, stopped early
    if failures > min(len(scheme) + scheme[-1], MAX_ROWS):
        raise InputError(
            f"there are {failures} failures, but the scheme allows at most "
            f"{min(len(scheme) + scheme[-1], MAX_ROWS)}"
        )
    # Type-II progressive hybrid: the test ran on, so the last planned removal never took place.
    return [*scheme[:-1], *[0] * (failures - len(scheme) + 1)]


def _with_removals(records: Records, made: list[int]) -> tuple[Array, Array, Array]:
    failures = np.sort(np.repeat(records.times, records.failed.astype(int)))
    removals = np.array(made, dtype=float)
    if not records.states_removals:
        return failures, np.ones(failures.size), removals
    # Tied failures have no order, so compare the totals at each time.
    times, places = np.unique(records.times, return_inverse=True)
    stated = np.bincount(places, records.removed)
    planned = np.bincount(np.searchsorted(times, failures), removals, times.size)
    if (differs := stated != planned).any():
        at = int(np.argmax(differs))
        raise bad_row(
            records.rows[int(np.argmax(places == at))],
            f"the file removes {stated[at]:.0f} at time {times[at]:.15g}, but the options remove "
            f"{planned[at]:.0f}: leave out --scheme, or correct the one that is wrong",
        )
    return records.times, records.failed, records.removed
