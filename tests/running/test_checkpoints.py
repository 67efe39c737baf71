"""Which blocks a run reuses, and that results depend on the seed and the study alone."""

import re
import shutil
import tracemalloc

import numpy as np
import pytest
from small_runs import BLOCKS, CHECKOUT, Tiny, cli, python, started

import reprotables as rt
from reprotables.estimators.estimator import DIAGNOSTIC, Estimator
from reprotables.running import progress, tasks
from reprotables.running.fingerprint import digest
from reprotables.running.runner import Runner
from reprotables.running.schedule import Options
from reprotables.running.workers import worker_pool


@pytest.fixture
def tiny(tmp_path):
    return Tiny(tmp_path)


def finished(study, folder, **options):
    runner = Runner(study, Options(**options), folder)
    with worker_pool(1) as pool:
        runner.run(pool)
    return runner


def hybrid_study():
    """Samples of varying length, an elicited prior, a chain, and a short last block."""
    return rt.Study(
        family="weibull",
        truth={"shape": 1.5, "scale": 1.0},
        designs=[rt.Design(rt.TypeIIProgressiveHybrid(15, 8, "(0*7, 7)", 1.0), n=15)],
        estimators=[rt.MaximumLikelihood(), rt.Bayes(rt.Elicited(), rt.Metropolis(150, 50))],
        replications=50,
        block_size=20,
    )


def test_a_repeated_run_computes_nothing_and_fresh_computes_everything(tiny):
    assert tiny.run() == BLOCKS
    first = tiny.results()
    assert (tiny.run(), tiny.results()) == (0, first)
    assert (tiny.run("--fresh"), tiny.results()) == (BLOCKS, first)
    assert tiny.run("--fresh", "--design", "n=10") == 4
    assert (tiny.run(), tiny.results()) == (0, first)


def test_more_replications_reuse_whole_blocks(tiny):
    assert tiny.run("--replications", 120) == 2 * 3 + 1
    assert tiny.run() == 2 * 2
    extended = tiny.results()
    tiny.run("--fresh")
    assert tiny.results() == extended


def test_blocks_under_an_elicited_prior_are_not_reused_for_more_replications(tmp_path):
    finished(hybrid_study(), tmp_path, replications=40)
    for replications, reused in ((40, True), (60, False)):
        blocks = Runner(hybrid_study(), Options(replications=replications), tmp_path).checkpoints
        assert blocks.load("n=15", 0, "mle") is not None
        assert (blocks.load("n=15", 0, "bayes-se") is not None) == reused


def test_an_elicited_prior_follows_the_engine_of_its_source(tmp_path):
    source = rt.Bayes(rt.Gamma(1, 1), rt.Metropolis(150, 50), tag="first")
    study = rt.Study(
        family="exponential",
        truth={"scale": 1.0},
        designs=[rt.Complete(10)],
        estimators=[source, rt.Bayes(rt.Elicited("bayes-first-se"))],
        replications=20,
    )
    finished(study, tmp_path)
    blocks = Runner(study, Options(posterior="quadrature"), tmp_path).checkpoints
    assert blocks.load("n=10", 0, "bayes-se") is None


@pytest.mark.parametrize(
    ("file", "old", "new", "computed"),
    [
        ("study.py", "2.0", "2.5", BLOCKS),
        ("parts.py", "1e-3", "2e-3", BLOCKS),
        ("shift.txt", "0.0", "0.1", BLOCKS),  # reaches the estimator as a global of its module
        ("times.csv", "0.35", "0.36", BLOCKS),
    ],
)
def test_a_changed_study_reuses_no_stale_block(tiny, file, old, new, computed):
    tiny.run()
    before = tiny.results()
    tiny.edit(file, old, new)
    assert tiny.run() == computed
    after = tiny.results()
    tiny.run("--fresh")
    assert before != after == tiny.results()


def test_another_seed_reuses_nothing(tiny):
    tiny.run()
    before = tiny.results()
    assert tiny.run("--seed", 2) == BLOCKS
    assert tiny.results() != before


def test_changed_engine_code_reuses_nothing(tiny):
    copy = tiny.root / "copy" / "reprotables"
    shutil.copytree(CHECKOUT / "reprotables", copy, ignore=shutil.ignore_patterns("__pycache__"))
    tiny.run()
    for edit, calls in (("", BLOCKS), ("# changed\n", 2 * BLOCKS)):
        with (copy / "numerics" / "newton.py").open("a") as file:
            file.write(edit)
        with started(tiny, jobs=1, PYTHONPATH=str(copy.parent)) as run:
            assert run.end() == 0, run.said()
        assert len(tiny.calls()) == calls
    assert len(tiny.checkpoints()) == BLOCKS


def test_digests_see_what_a_repr_hides():
    long = np.zeros(5000)
    changed = long.copy()
    changed[2500] = 1e-300
    assert digest(long) == digest(long.copy()) != digest(changed)
    assert digest(rt.TypeI(10, 1.0)) == digest(rt.TypeI(10, 1.0)) != digest(rt.TypeI(10, 1 + 1e-9))


def test_digests_are_the_same_in_every_process(tmp_path):
    """Or a resumed run would quietly start again."""
    script = (
        "import scipy.stats, reprotables as rt\n"
        "from reprotables.running import checkpoints, fingerprint, schedule\n"
        "from reprotables.study.loader import bundled_names\n"
        "for study in map(rt.load_study, bundled_names()):\n"
        "    works = schedule.schedules_of(study, schedule.Options()).values()\n"
        "    keys = [checkpoints._key(study, 1, w, n) for w in works for n in w.estimators]\n"
        "    print(fingerprint.digest(keys))\n"
        "print(fingerprint.digest(scipy.stats.gamma, scipy.stats.gamma(2), set('abcdef')))"
    )
    with (
        python(tmp_path / "1.log", "-c", script, PYTHONHASHSEED="1") as first,
        python(tmp_path / "2.log", "-c", script, PYTHONHASHSEED="2") as second,
    ):
        assert (first.end(), second.end()) == (0, 0), first.said()
    assert first.said() == second.said()


def test_damaged_checkpoints_are_recomputed(tiny):
    tiny.run()
    before, (cut, emptied, flipped, *_) = tiny.results(), tiny.checkpoints()
    cut.write_bytes(cut.read_bytes()[:-30])
    emptied.write_bytes(b"")
    content = bytearray(flipped.read_bytes())
    content[content.index(b"NUMPY") + 130] ^= 1
    flipped.write_bytes(content)
    assert (tiny.run(), tiny.results()) == (3, before)


def test_no_flipped_bit_changes_what_a_checkpoint_gives(tmp_path):
    blocks = Runner(hybrid_study(), Options(), tmp_path).checkpoints
    blocks.save("n=15", 0, "mle", {("mle", "shape", "estimate"): np.array([1.5, 2.5])})
    (path,) = tmp_path.rglob("*.npz")
    whole = path.read_bytes()
    for index in range(len(whole)):
        flipped = whole[index] ^ (1 << index % 8)
        path.write_bytes(whole[:index] + bytes([flipped]) + whole[index + 1 :])
        if (found := blocks.load("n=15", 0, "mle")) is not None:
            assert {k: list(x) for k, x in found.items()} == {
                ("mle", "shape", "estimate"): [1.5, 2.5]
            }


def test_rows_are_the_same_whatever_else_runs_and_on_however_many_workers(tmp_path):
    design, other = "n=20;m=13;r=2;scheme=I", "n=20;m=13;r=2;scheme=II"

    def command(out, *options):
        return ["run", "ier-gpt2c", "--replications", 50, "--out", tmp_path / out, *options]

    def rows(out):
        return (tmp_path / out / "ier-gpt2c" / "results.csv").read_text().splitlines()

    both = ("--design", design, "--design", other)
    with python(tmp_path / "log", "-m", "reprotables", *command("two", *both, "--jobs", 2)) as run:
        cli(*command("one", *both, "--jobs", 1))
        assert run.end() == 0
    assert rows("one") == rows("two")
    for protocol, table in (("stated", "2"), ("as-run", "1")):
        narrowed = ("--design", other, "--protocol", protocol, "--table", table)
        cli(*command(protocol, *narrowed, "--jobs", 1))
        wanted = [r for r in rows("one") if r.startswith(f"{table},{other},") and protocol in r]
        assert wanted and rows(protocol)[1:] == wanted


def test_a_replication_is_recovered_exactly(tmp_path, monkeypatch):
    study, seen, estimate = hybrid_study(), [], rt.MaximumLikelihood.estimate

    def watched(self, batch, rng):
        seen.append(batch.sample)
        return estimate(self, batch, rng)

    with monkeypatch.context() as patch:
        patch.setattr(rt.MaximumLikelihood, "estimate", watched)
        used = finished(study, tmp_path, seed=7).estimates("n=15", ["mle", "bayes-se"])
    lengths = set()
    for number in (1, 20, 21, 50):
        found = rt.replication(study, "n=15", number, seed=7)
        sample = seen[(number - 1) // 20][[(number - 1) % 20]]
        for name, column in vars(sample).items():
            np.testing.assert_array_equal(getattr(found.sample, name), column)
        assert found.data[["failed", "removed"]].to_numpy().sum() == 15
        lengths.add(len(found.data))
        assert set(found.estimates["method"]) == {"mle", "wald", "bayes-se", "hpd"}
        for *key, value in found.estimates.itertuples(index=False):
            np.testing.assert_array_equal(value, used[tuple(key)][number - 1])
        rate = used["bayes-se", DIAGNOSTIC, "acceptance"][number - 1]
        assert found.diagnostics["bayes-se", "acceptance"] == rate
    assert len(lengths) > 1


@pytest.mark.parametrize(
    ("design", "number", "message"),
    [
        ("n=10", 0, "from 1 to 200"),
        ("n=10", 201, "from 1 to 200"),
        ("n=10", 1.5, "whole number"),
        ("n=11", 1, "Did you mean"),
        ("sample=1", 1, "is a data set"),
    ],
)
def test_a_replication_that_does_not_exist(tiny, design, number, message):
    with pytest.raises(rt.InputError, match=message):
        rt.replication(tiny.folder, design, number)


def test_the_python_api_gives_the_stored_values(tiny):
    tiny.run()
    stored = [float(row.split(",")[6]) for row in tiny.results().decode().splitlines()[1:]]
    assert list(rt.run(tiny.folder, jobs=1)["value"]) == pytest.approx(stored, rel=1e-9)


def test_the_parent_holds_a_few_designs_at_a_time(tmp_path):
    class Bulky(Estimator):
        point_methods = ("bulky",)

        def estimate(self, batch, rng):
            keys = [("scale", "estimate"), *((DIAGNOSTIC, str(i)) for i in range(9))]
            return {("bulky", *key): rng.random(len(batch.sample)) for key in keys}

    designs, replications = 40, 10_000
    study = rt.Study(
        family="exponential",
        truth={"scale": 1.0},
        designs=[rt.Design(rt.Complete(2), copy=index) for index in range(designs)],
        estimators=[Bulky()],
        replications=replications,
        block_size=replications,
    )
    runner = Runner(study, Options(), tmp_path)
    with worker_pool(1) as pool:
        tasks._unpacked(runner.payload)  # a new worker makes one large array, which is not at issue
        tracemalloc.start()
        try:
            runner.run(pool)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert peak < designs * replications * 10 * 8 / 5


def test_progress_in_a_log_is_plain_lines_with_the_time_remaining(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    with progress.Progress("tiny", 100, shown=True) as bar:
        for _ in range(10):
            now[0] += 10
            bar.advance(10)
    lines = capsys.readouterr().err.split("\n")
    assert lines[0] == "tiny: 20%, 00:20 elapsed, 01:20 remaining"
    assert lines[4:] == ["tiny: 100%, 01:40 elapsed", ""]


def test_progress_in_a_terminal_is_a_bar(monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with progress.Progress("tiny", 100, shown=True) as bar:
        bar.advance(50)
    assert re.search(r"\rtiny 100% \|.*\| .* elapsed, 00:00 remaining\n$", capsys.readouterr().err)
