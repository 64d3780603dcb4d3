import json

import pytest

from tiny import ROOT, command, install


@pytest.mark.slow
def test_the_example_package_is_found_by_its_entry_point(tmp_path):
    site = install(ROOT / "plugins/example", tmp_path)
    chosen = "mutation=scramble", "penalty=sawtooth", "prng=xoshiro256", "reruns=2"
    sets = [word for choice in chosen for word in ("--set", f"solver.{choice}")]
    ended = command("run", "paper3", *sets, "--json", PYTHONPATH=site)
    assert len(json.loads(ended.stdout)["runs"]) == 2
    assert "plain Python" not in ended.stderr
