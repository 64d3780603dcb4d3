import pytest

from mga.errors import InputError

FAULTY_GENERATOR = """\
import os

import numpy as np

from mga.plugin import hookimpl, prng


@prng("faulty")
def faulty(seed):
    if seed.spawn_key[1] == 3 and seed.spawn_key[-1] == 1 and "MENDED" not in os.environ:
        {fault}
    return np.random.PCG64(seed)


@hookimpl
def mga_prng_strategies():
    return [faulty]
"""
ONE_FAULTY_RUN = "variants.mine={prng: faulty}"


def failures(lab):
    runs = lab.rows("runs.csv")
    return [(r["variant"], r["trial"], r["rerun"]) for r in runs if r["stopped_by"] == "error"]


@pytest.mark.slow
def test_a_failing_run_is_recorded_and_reported_and_the_rest_go_on(lab, monkeypatch):
    lab.write("plugin.py", FAULTY_GENERATOR.format(fault="1 / 0"))
    result = lab.run(ONE_FAULTY_RUN)
    assert (result.runs, result.failed_runs) == (32, 1)
    assert failures(lab) == [("mine", "3", "1")]
    told = "1 run failed: plugin.py, line 11: the prng 'faulty' raised ZeroDivisionError"
    assert result.warnings[0].startswith(told)
    assert "ZeroDivisionError" in (lab.out / "report.html").read_text(encoding="utf-8")
    assert result.experiments["study"]("ports", "mine", "failed_runs").value == 1

    monkeypatch.setenv("MENDED", "yes")
    again = lab.run(ONE_FAULTY_RUN)
    assert (again.runs, again.failed_runs) == (32, 0)


@pytest.mark.slow
def test_a_run_that_ends_its_process_fails_alone(lab, no_page):
    lab.write("plugin.py", FAULTY_GENERATOR.format(fault="os._exit(1)"))
    result = lab.run(ONE_FAULTY_RUN, "trials=4", jobs=2)
    assert (result.runs, failures(lab)) == (16, [("mine", "3", "1")])
    assert "ended its worker's process" in result.warnings[0]


@pytest.mark.slow
def test_a_variant_that_always_fails_leaves_a_report_on_the_others(lab):
    lab.edit("plugin.py", "nudged(genome.ports, rng)", "raise ValueError")
    result = lab.run()
    assert "the operator 'nudge' raised ValueError" in result.warnings[0]
    figure = result.experiments["study"]
    assert (figure("ports", "plain", "mean").n, figure("ports", "mine", "mean").n) == (8, 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("trials:", "trails:", "line 2: unknown key 'trails'. Did you mean 'trials'"),
        ("mutation: nudge", "mutation: nudje", "line 9: there is no operator 'nudje'"),
        ("population: 6", "size: 6", "line 4: .* has no parameter 'size'"),
        ("trials: 8", "baseline: plan", "line 2: .*not a variant. Did you mean 'plain'"),
        ("trials: 8", "grid: {reruns: [1]}", "line 2: .*starts with `problem.` or `solver.`"),
        ("trials: 8", "grid: {solver.reruns: [1, 1]}", "line 2: the grid has .* twice"),
        ("trials: 8", "grid: {solver.stop.stal: [1]}", "line 2: in the grid, solver.stop.stal=1"),
        ("problem: {ports: ports.csv, vessels: 1}", "", "needs `problem` or `problems`"),
    ],
)
def test_a_fault_in_the_file_is_told_before_anything_is_written(lab, old, new, message):
    lab.edit("study.yaml", old, new)
    with pytest.raises(InputError, match=message):
        lab.run()
    assert not lab.out.exists()
