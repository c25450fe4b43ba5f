"""Batch runs: results, resuming after failures, limits, and a real Dask cluster on the loopback interface."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from sage.all import Gamma0, ModularSymbols

from sage_modcongruence import GL2Subgroup, batch
from sage_modcongruence.cli._main import main

BIN = Path(sys.executable).parent


def line_for(label, group):
    generators = [[int(x) for x in g.list()] for g in group.gens()]
    return json.dumps({"label": label, "modulus": int(group.modulus()), "generators": generators}) + "\n"


def borels(path, levels):
    path.write_text("".join(line_for(f"X0({n})", GL2Subgroup.borel(n)) for n in levels))
    return path


def results(path):
    return sorted((json.loads(line) for line in path.read_text().splitlines()), key=lambda result: result["row"])


def check(path, levels):
    assert [(x["label"], x["genus"]) for x in results(path)] == [(f"X0({n})", Gamma0(n).genus()) for n in levels]


def wait_for_lines(path, count):
    deadline = time.monotonic() + 120
    while not (path.exists() and path.read_bytes().count(b"\n") >= count):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_results_errors_and_limits(tmp_path, capsys):
    path, out = borels(tmp_path / "groups", [33]), tmp_path / "out"
    with path.open("a") as file:
        file.write('{"label": "singular", "modulus": 4, "generators": [[2,0,0,1]]}\n{"label": \n')
        file.write(line_for("slow", GL2Subgroup("ns+(401)")) + line_for("last", GL2Subgroup.borel(11)))
    command = ["batch", str(path), "--out", str(out), "--workers=1", "--labels", "--models", "--time-limit=8"]
    assert main(command) == 3 and "5 rows: 5 computed, 0 already done, 3 with errors" in capsys.readouterr().err
    first, singular, broken, slow, last = results(out)
    cusp = ModularSymbols(33, sign=1).cuspidal_subspace()
    assert first["traces"] == {str(p): cusp.T(p).trace() for p in (2, 5, 7, 13, 17, 73, 97)}
    assert (first["index"], first["cusps"], first["dims"], first["model"]["type"]) == (
        48,
        4,
        [1, 1, 1],
        "hyperelliptic",
    )
    assert "line 2: generator 1" in singular["error"] and "line 3" in broken["error"] and "time limit" in slow["error"]
    assert last["newforms"] == ["11.2.a.a"]
    before = out.read_bytes()
    assert main(command) == 3 and out.read_bytes() == before
    assert batch(borels(path, [11]), tmp_path / "small", 1, memory_limit=20).errors == 1
    assert "memory limit" in results(tmp_path / "small")[0]["error"]


def test_other_files_are_not_overwritten(tmp_path):
    path, out = tmp_path / "groups", tmp_path / "out"
    path.write_text("label,modulus,generators\nbad,5\n")
    batch(path, out)
    (other := tmp_path / "other").write_text("label,modulus,generators\nworse,5\n")
    (notes := tmp_path / "notes").write_text("my notes")
    for source, target, options in (
        (other, out, {}),
        (path, out, {"labels": True}),
        (path, notes, {}),
        (path, path, {}),
    ):
        before = target.read_bytes()
        with pytest.raises(ValueError, match=r"another job|not the output"):
            batch(source, target, **options)
        assert target.read_bytes() == before


def test_resuming_after_a_full_disk_a_kill_and_a_dead_worker(tmp_path):
    levels = range(1, 161)
    path, out = borels(tmp_path / "groups", levels), tmp_path / "out"
    command = [BIN / "modcongruence", "batch", path, "--out", out, "--workers=1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        wait_for_lines(out, 1)
        resource.prlimit(run.pid, resource.RLIMIT_FSIZE, (5000, 5000))
        assert "run again to resume" in run.communicate()[1] and run.returncode == 1
    assert out.read_bytes().endswith(b"\n")
    with subprocess.Popen(command) as run:
        wait_for_lines(out, len(results(out)) + 10)
        run.kill()
    out.write_bytes(out.read_bytes()[:-25])
    with subprocess.Popen(command) as run:
        wait_for_lines(out, out.read_bytes().count(b"\n") + 2)
        for children in Path(f"/proc/{run.pid}/task").glob("*/children"):
            for child in children.read_text().split():
                os.kill(int(child), signal.SIGKILL)
    assert run.returncode == 0
    check(out, levels)


def test_dask_cluster_that_loses_a_worker(tmp_path):
    levels, address_file = range(1, 121), tmp_path / "scheduler.json"
    path, out = borels(tmp_path / "groups", levels), tmp_path / "out"
    local = [
        "--host=127.0.0.1",
        "--no-dashboard",
        "--dashboard-address=127.0.0.1:0",
        f"--scheduler-file={address_file}",
    ]
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start(BIN / "dask", "scheduler", "--port=0", *local)
        wait_for_lines(address_file, 3)
        options = ["--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}", *local]
        workers = [start(BIN / "dask", "worker", *options) for _ in range(2)]
        time.sleep(0.2)
        address = json.loads(address_file.read_text())["address"]
        run = start(BIN / "modcongruence", "batch", path, "--out", out, "--scheduler", address)
        wait_for_lines(out, 20)
        workers[0].kill()
        assert run.wait(200) == 0
    check(out, levels)


def test_an_empty_file_is_refused(tmp_path):
    (path := tmp_path / "groups").write_text("label,modulus,generators\n")
    with pytest.raises(ValueError, match="no rows"):
        batch(path, tmp_path / "out")
