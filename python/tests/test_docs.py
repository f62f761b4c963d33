import re
from pathlib import Path
from typing import Any

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_examples_run_and_the_environment_passes_gymnasiums_checker() -> None:
    blocks = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(), re.DOTALL | re.MULTILINE)
    assert "check_env(" in blocks[-1]
    names: dict[str, Any] = {"__name__": "examples"}
    for block in blocks:
        exec(block, names)
    assert len(names["both"].table("comparisons")) > 0

    def reward(policy: Any) -> float:
        environment = names["Routing"](names["scenario"], steps=300)
        observation, _ = environment.reset(seed=1)
        total = 0.0
        is_over = False
        while not is_over:
            observation, gain, _, is_over, _ = environment.step(policy(observation))
            total += gain
        return total

    # The observation tells something: the route with the most room beats that with the least.
    assert reward(names["np"].argmax) > reward(names["np"].argmin)
