"""The ``modcongruence`` command."""

import json
import os
import pty
import subprocess
import sys
import termios

import pytest

from sage_modcongruence.cli._main import main


def run(capsys, *arguments):
    status = main(arguments)
    return status, *capsys.readouterr()


def test_info(capsys):
    data = json.loads(run(capsys, "info", "16:[[1,3,12,3],[1,1,12,7],[1,3,0,3],[1,0,2,3]]", "--json")[1])
    assert (data["level"], data["index"], data["genus"], sum(data["cusp_widths"])) == (16, 24, 1, 24)
    assert ["genus", "32"] in [line.split() for line in run(capsys, "info", "borel(389)")[1].splitlines()]


def test_decompose(capsys):
    data = json.loads(run(capsys, "decompose", "borel(22)", "--json", "--primes", "2")[1])
    assert data["factors"] == [{"dimension": 1, "multiplicity": 2, "traces": {"3": -1, "5": 1}}]
    table = run(capsys, "decompose", "ns+(97)")[1].splitlines()[-13:]
    assert [int(line.split()[0]) for line in table] == [3, 4, 4, 6, 7, 7, 12, 14, 24, 24, 24, 56, 168]
    assert "Jacobian is zero" in run(capsys, "decompose", "borel(1)")[1]


def test_forms_and_labels(capsys):
    data = json.loads(run(capsys, "forms", "borel(11)", "--prec", "4", "--json")[1])
    assert (data["forms"], data["width"]) == ([[[0], [1], [-2], [-1]]], 1)
    assert "f0 = 1 + 240*q + O(q^2)" in run(capsys, "forms", "b(1)", "--prec=2", "--weight=4", "--space=modular")[1]
    assert json.loads(run(capsys, "decompose", "borel(22)", "--labels", "--json")[1])["newforms"] == ["11.2.a.a"] * 2


def test_hecke(capsys):
    assert "x^3 + 2*x^2 - x - 1" in run(capsys, "hecke", "ns+(13)", "2")[1]
    data = json.loads(run(capsys, "hecke", "borel(2)", "5", "--weight", "10", "--matrix", "--json")[1])
    assert (data["trace"], data["matrix"]) == (870, [["870"]])
    assert json.loads(run(capsys, "hecke", "borel(2)", "3", "--json")[1])["factors"] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["info", "6:[[1,1,0,1],[2,0,0,1]]"], "generator 2"),
        (["info", "6:[[1,1,0]]"], "wrong shape"),
        (["info", "borel(0)"], "at least 1"),
        (["info", "cartan(5)"], "cannot read"),
        (["decompose", "principal(1009)"], "past the limit"),
        (["hecke", "ns+(13)", "13"], "not defined"),
        (["hecke", "s4(7)", "2", "--sign", "1"], "no sign"),
    ],
)
def test_bad_input(capsys, arguments, message):
    status, out, err = run(capsys, *arguments)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err


def test_help_does_not_import_sage():
    program = "import sys; sys.modules['sage'] = None; from sage_modcongruence.cli._main import main; main(['--help'])"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert result.returncode == 0 and "decompose" in result.stdout


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    program = "import sage_modcongruence.cli._main as m; m._PROGRESS_DELAY = 0; m.main(['decompose', 'ns+(97)'])"
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.DEVNULL, stderr=theirs):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # the other end has closed
            pass
    os.close(ours)
    assert b"characteristic polynomial" in shown
