import csv
import json
import subprocess

import pytest

from mga.errors import InputError

pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("no_page")

RULE = """\
from mga.plugin import hookimpl, rule

@rule("short")
def short(calls):
    return calls > 1

@hookimpl
def mga_rules():
    return [short]
"""


def start_cluster(lab):
    """A scheduler and two workers on loopback, whose folder holds none of the study's files."""
    elsewhere = lab.folder / "elsewhere"
    elsewhere.mkdir()
    where = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    options = {"cwd": elsewhere, "stderr": subprocess.DEVNULL}
    file = elsewhere / "scheduler.json"
    listening = *where, "--port", 0, "--scheduler-file", file
    scheduler = lab.spawn("distributed.cli.dask_scheduler", *listening, **options)
    lab.wait_until(lambda: file.read_text(encoding="utf-8").endswith("}"))
    address = json.loads(file.read_text(encoding="utf-8"))["address"]
    joining = address, *where, "--nthreads", 1, "--no-nanny", "--local-directory", elsewhere
    workers = [
        lab.spawn("distributed.cli.dask_worker", *joining, slow=0.005, **options) for _ in range(2)
    ]
    return address, scheduler, workers


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(lab, undisturbed):
    from distributed import Client

    address, scheduler, workers = start_cluster(lab)
    with Client(address) as client:
        client.wait_for_workers(2)

    def hinder(stage, done):
        for name in ("ports.csv", "plugin.py", "nudging.py"):  # they must travel with the study
            (lab.folder / name).unlink(missing_ok=True)
        if 0.3 < done < 1:
            workers[0].kill()

    lab.run(scheduler=address, progress=hinder)
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert lab.results() == undisturbed

    lab.out, lab.plugin = lab.folder / "ruled", lab.folder / "short.py"
    lab.plugin.write_text(RULE, encoding="utf-8")
    (lab.folder / "line.csv").write_text("name,x,y\nH,0,0\nA,1,0\nB,2,0\n", encoding="utf-8")
    ruled = "problem={ports: line.csv, rules: [short]}", "variants={}", "trials=2"
    lab.run(*ruled, scheduler=address)
    with (lab.out / "summary.csv").open(encoding="utf-8-sig") as summary:
        means = [row["value"] for row in csv.DictReader(summary) if row["statistic"] == "mean"]
    assert float(means[0]) == 6

    lab.out = lab.folder / "another"
    smaller = "problem={generate: circle}", "variants={}", "trials=5000"
    with pytest.raises(InputError, match=r"the cluster at .* was lost"):
        lab.run(*smaller, plugins=[], scheduler=address, progress=lambda *_: scheduler.kill())
