"""An atomic model in Python against the same model in XML."""

import random

import devs
import pytest
from support import ZOO, random_work


class Batcher(devs.Atomic):
    trouble = None

    def start(self):
        self.draws = [self.rng.random()]

    def external(self, inputs):
        self.idle += self.elapsed
        is_new = False
        for job in inputs["in"]:
            is_new |= not self.held or len(self.held) + 1 >= self.size
            self.held.append(job["id"])
        for index, number in inputs["extra"]:
            is_new = True
            self.held.append(number + index)
        if is_new:
            return 0 if len(self.held) >= self.size else self.patience

    def output(self):
        yield "batch", self.held
        yield f"lane[{self.sent % 2}]", self.idle

    def internal(self):
        self.held, self.sent = [], self.sent + 1
        self.draws.append(self.rng.random())
        if self.trouble:
            return self.trouble()


@pytest.fixture(scope="module")
def mixed():
    return devs.compile(ZOO, behavior={"Batcher": Batcher})


@pytest.mark.parametrize("seed", range(10))
def test_it_equals_the_model_in_xml(zoo, mixed, tmp_path, seed):
    keywords, _ = random_work(random.Random(seed), tmp_path)
    if seed % 2:
        # Timeouts then fall on arrivals.
        keywords["set"] |= {"source.variation": 0, "server.service": 1}
    ours, theirs = (
        model.run(watch="batcher.idle", measure="batcher.sent", **keywords) for model in (mixed, zoo)
    )
    assert ours.output.equals(theirs.output) and ours.measures.equals(theirs.measures)
    assert ours.traced("batcher.idle").equals(theirs.traced("batcher.idle"))
    assert ours.stats.confluent.item() == theirs.stats.confluent.item()


def test_it_can_be_set_added_replaced_and_forked(zoo, mixed):
    def steer(model):
        live = model.start(seed=2)
        live.advance(9)
        live.set("batcher.size", 2)
        live.change('<addModel name="more" model="Batcher"/><addCoupling from="source.out" to="more.in"/>')
        live.change('<addCoupling from="more.batch" to="batch"/>')
        live.advance(20)
        branch = live.fork(set={"batcher.patience": 0.5})
        live.change('<removeModel name="more"/>')
        return list(live.advance()), list(branch.advance()), branch.state("more")["sent"]

    assert steer(mixed) == steer(zoo)


def test_a_sweep_runs_it(zoo, mixed, tmp_path):
    flags = {
        "vary": {"batcher.size": [1, 4]},
        "replications": 3,
        "measure": "batcher.idle",
        "keep_output": True,
    }
    ours, theirs = mixed.sweep(output=tmp_path / "a", **flags), zoo.sweep(output=tmp_path / "b", **flags)
    assert ours.results.equals(theirs.results)
    for name in ours.results.output:
        assert (tmp_path / "a" / name).read_text() == (tmp_path / "b" / name).read_text()


def test_its_random_numbers_follow_the_seed_and_a_fork(mixed, monkeypatch):
    last = []
    monkeypatch.setattr(Batcher, "trouble", lambda self: last.append(tuple(self.draws)))

    def draws(live):
        live.advance()
        return last[-1]

    start = mixed.start(seed=1)
    start.advance(30)
    forked, reseeded, whole = draws(start.fork()), draws(start.fork(seed=2)), draws(start)
    assert forked == whole == draws(mixed.start(seed=1))
    assert (
        reseeded[:3] == whole[:3] and reseeded[-1] not in whole and draws(mixed.start(seed=2))[0] not in whole
    )


def test_its_exception_is_the_cause(mixed, monkeypatch):
    monkeypatch.setattr(Batcher, "trouble", lambda self: 1 / 0)
    with pytest.raises(devs.RunError, match="ZeroDivisionError") as caught:
        mixed.run()
    error = caught.value
    assert isinstance(error.__cause__, ZeroDivisionError)
    assert (error.file, error.model, error.time) == (__file__, "batcher", error.run.port("batch").t[0])


@pytest.mark.parametrize(
    ("method", "code", "text"),
    [
        ("output", lambda self: {"bach": []}, "did you mean `batch`"),
        ("output", lambda self: {"lane": 1}, "is an array"),
        ("output", lambda self: {"lane[2]": 1}, "no port `lane\\[2\\]`"),
        ("output", lambda self: {"batch": "many"}, "on its output `batch`"),
        ("internal", lambda self: -1, "-1"),
        ("internal", lambda self: "soon", "must return a time"),
        ("external", lambda self, inputs: True, "not a bool"),
        ("start", lambda self: (yield 1), "cannot `yield`"),
        ("output", lambda self: 15, "must return a dict"),
        ("internal", lambda self: setattr(self, "sent", -1), "state variable `sent`"),
    ],
)
def test_a_wrong_answer_names_the_model(mixed, monkeypatch, method, code, text):
    monkeypatch.setattr(Batcher, method, code)
    with pytest.raises(devs.RunError, match=text) as caught:
        mixed.run()
    assert caught.value.model == "batcher"


def test_ctrl_c_within_it_fails_the_live_run(mixed, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Batcher, "trouble", interrupt)
    with mixed.start() as live:
        with pytest.raises(KeyboardInterrupt):
            live.advance()
        with pytest.raises(devs.RunError, match="interrupted"):
            live.advance()


def test_only_a_declared_atomic_model_can_have_a_behaviour():
    for name, text in [("Bacher", "did you mean `Batcher`"), ("Zoo", "cannot be written in Python")]:
        with pytest.raises(devs.CompileError, match=text):
            devs.compile(ZOO, behavior={name: Batcher})


def test_a_misspelt_method_gets_a_warning():
    with pytest.warns(devs.ModelWarning, match="did you mean `external`"):
        type("Typo", (devs.Atomic,), {"extrenal": lambda self, inputs: 0})
