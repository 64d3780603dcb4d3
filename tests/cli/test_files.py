"""What the commands do to files, and to the machine."""

import stat
import sys
from importlib.metadata import version

import pytest

from mga import api
from mga.search.solving import usable_cores
from mga.storage import write_atomically
from tiny import command

PORTS = "name,x,y\nHub,0,0\nA,1,0\nB,2,0\n"


@pytest.mark.parametrize("name", ["plan.csv", "plan.sol", "report.html"])
def test_out_refuses_to_replace_the_ports(cli, write, name):
    ports = write(name, PORTS)
    ended = cli("run", write("week.yaml", f"problem: {{ports: {name}}}"), "--out", ".")
    assert ended.status == 2 and "would overwrite this input" in ended.err
    assert ports.read_text() == PORTS


def test_out_refuses_to_replace_a_users_scenario(cli, write):
    write("p.csv", PORTS)
    write("scenario.yaml", "problem: {ports: p.csv}  # mine\n")
    assert cli("run", "scenario.yaml", "--out", ".").status == 2


def test_distances_refuses_to_replace_its_ports(cli, write):
    ports = write("p.csv", PORTS)
    assert cli("distances", ports, "--out", "p.csv").status == 2
    assert ports.read_text() == PORTS


@pytest.mark.slow
def test_a_result_may_be_run_again_into_its_own_folder(cli, write):
    assert cli("solve", write("p.csv", PORTS), "--out", "out").status == 0
    again = cli("run", "out/scenario.yaml", "--start", "out/plan.json", "--out", "out")
    assert again.status == 0


@pytest.mark.skipif(sys.platform == "win32", reason="has no modes")
def test_a_write_keeps_a_link_and_a_mode(write, tmp_path):
    target, link = write("kept/plan.csv", "old"), tmp_path / "plan.csv"
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, "new")
    assert link.is_symlink() and target.read_text() == "new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_a_lack_of_memory_is_a_message(cli, write, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(api, "run", fail)
    ended = cli("solve", write("p.csv", PORTS))
    assert ended.status and "memory" in ended.err and "Traceback" not in ended.err


def test_the_default_number_of_jobs_heeds_a_quota(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # read together with a container's quota
    assert usable_cores() == 1


def test_version(cli):
    assert version("mga") in cli("--version").out


@pytest.mark.slow
def test_after_prepare_a_run_compiles_nothing(tmp_path):
    cache = {"MGA_CACHE": str(tmp_path)}
    assert "Compiling" in command("prepare", "paper2", **cache).stderr
    ended = command("run", "paper2", "--set", "solver.stop.generations=2", **cache)
    assert ended.stdout and "Compiling" not in ended.stderr
