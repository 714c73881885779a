"""The environment against Gymnasium's checker, and against the command line."""

import gymnasium
import numpy as np
import pytest
from devs import ModelWarning, UsageError
from devs.gym import Env
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env
from support import SILENT, printed, write_events

# The checker advises finite bounds, which a type cannot tell.
pytestmark = pytest.mark.filterwarnings("ignore:.*(Box|spec|render modes)")

PORTS = ["real", "wide", "huge", "word", "mode", "order", "list", "ping"]


@pytest.mark.parametrize(
    "keywords",
    [
        *({"action": port, "observation": port, "set": SILENT} for port in PORTS),
        {"action": PORTS, "observation": [*PORTS, "left", "lane", "batch"], "period": 2, "reward": "lane"},
        {
            "action": "extra",
            "observation": ["queue.length", "queue.wait", "server.phase", "batcher.held"],
            "reward": "server.served",
        },
        {
            "action": {"order": None, "list": spaces.Box(-1, 1, (3,))},
            "observation": {"left": spaces.Box(0, 1e3, (2,))},
        },
        {"action": "real", "observation": "real"},
        {"action": [], "observation": "batch", "done": "ping"},
    ],
    ids=str,
)
def test_it_passes_the_checker(zoo, keywords):
    with Env(zoo, **keywords) as env:
        check_env(env)
        env.reset(seed=1)
        for _ in range(5):
            assert env.step(env.action_space.sample())[0] in env.observation_space


def test_an_episode_equals_the_command_line(zoo, tmp_path):
    env = Env(
        zoo, action={"extra[1]": spaces.Discrete(50)}, observation="left", reward="lane", period=2.5, until=31
    )
    env.reset(seed=3)
    env.action_space.seed(0)
    events, seen, total, truncated = [], [], 0.0, False
    while not truncated:
        events.append((env.simulation.now, "extra[1]", int(env.action_space.sample())))
        observation, reward, terminated, truncated, info = env.step(events[-1][2])
        seen, total = [*seen, (info["t"], observation["id"].item())], total + reward
        assert not terminated
    expected = printed("--seed=3", "--until=31", "--input", write_events(events, tmp_path / "actions.jsonl"))
    assert total == pytest.approx(sum(value for _, port, value in expected if port.startswith("lane"))) != 0
    assert [t for t, _ in seen] == [*np.arange(2.5, 31, 2.5), 31]
    for now, last in seen:
        assert last == max(
            (value["id"] for t, port, value in expected if port == "left" and t <= now), default=0
        )


def test_an_episode_ends_when_the_model_does(zoo):
    for keywords, steps in [
        ({"set": {"source.limit": 4}}, 4),
        ({"done": "batch", "set": {"batcher.patience": 99}}, 2),
    ]:
        env = Env(zoo, action=[], observation="left", **keywords)
        env.reset(seed=0)
        assert [env.step(0)[2:4] for _ in range(steps)] == [(False, False)] * (steps - 1) + [(True, False)]


def test_it_serves_in_a_vector_of_processes(zoo):
    def make():
        return Env(zoo, action="mode", observation="queue.length", period=1)

    results = []
    for kind in [gymnasium.vector.SyncVectorEnv, gymnasium.vector.AsyncVectorEnv]:
        vector = kind([make, make])
        vector.reset(seed=5)
        results.append([vector.step(np.array([0, 1]))[0].tolist() for _ in range(70)])
        vector.close()
    assert results[0] == results[1]


def test_a_wrong_name_or_type_is_refused(zoo):
    for keywords, text in [
        ({"action": "reel"}, "`real`"),
        ({"action": "map"}, "no space"),
        ({"reward": "lame"}, "`lane`"),
        ({"reward": "left"}, "a function"),
    ]:
        with pytest.raises(UsageError, match=text):
            Env(zoo, **{"action": "real", "observation": "real", **keywords})


def test_an_episode_has_options_and_earns_all_that_its_run_does(zoo):
    env = Env(zoo, action=[], observation="batch", reward="lane", set={"batcher.size": 2})
    env.reset(seed=1, options={"set": {"server.service": 0.1}})
    steps = [env.step(0)]
    while not steps[-1][3]:
        steps.append(env.step(0))
    run = zoo.run(seed=1, set={"batcher.size": 2, "server.service": 0.1})
    assert sum(step[1] for step in steps) == pytest.approx(run.port("lane").value.sum())
    env.reset()
    assert env.simulation.measure("server.service") == 0.8


def test_spaces_of_your_own_are_held_to(zoo):
    env = Env(
        zoo, action={"wide": spaces.Discrete(10)}, observation={"wide": spaces.Box(0, 5, (1,))}, period=1
    )
    env.reset()
    for action in [50, 2.7, None]:
        with pytest.raises(UsageError, match="does not fit"):
            env.step(action)
    with pytest.warns(ModelWarning, match="outside"):
        env.step(7)
