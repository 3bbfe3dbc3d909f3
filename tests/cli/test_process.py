"""What only a real process shows: its pipes, its terminal, and what it imports."""

import json
import os
import subprocess
import sys

import pytest

from tests.io.samples import STORED
from tests.reference import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes, signals and terminals")

NETWORK = str(STORED / "gains.min")


def run(prelude, *arguments, **options):
    program = f"import sys\n{prelude}\nfrom pyscipopt_gflow.cli import main\nsys.exit(main())"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run([sys.executable, "-c", program, *arguments], cwd=ROOT, text=True, timeout=120, **options)


def before_reading(statement):
    imports = "import ctypes, signal, pyscipopt_gflow.cli.arguments as command"
    return f"{imports}\ncommand.read = lambda path, read=command.read: ({statement}, read(path))[1]"


def test_what_c_prints_stays_out_of_the_json():
    done = run(before_reading("ctypes.CDLL(None).printf(b'pressed CTRL-C')"), "solve", NETWORK, "--json")
    assert (json.loads(done.stdout)["status"], done.stderr) == ("optimal", "pressed CTRL-C")


def test_ctrl_c_while_reading():
    interrupt = "signal.signal(2, signal.default_int_handler), signal.raise_signal(2)"
    done = run(before_reading(f"({interrupt})"), "solve", NETWORK, "--json")
    assert (done.returncode, json.loads(done.stdout)["status"], done.stderr) == (1, "interrupted", "")


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = run("", "info", NETWORK, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, "")


def test_progress_is_drawn_on_a_terminal_and_erased():
    screen, terminal = os.openpty()
    done = run("", "solve", NETWORK, "--method", "price", stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.write(terminal, b"$")
    drawn = b""
    while not drawn.endswith(b"$"):
        drawn += os.read(screen, 4096)
    os.close(terminal)
    os.close(screen)
    assert b" s  " in drawn
    assert drawn.endswith(b"\r\x1b[K$")
    assert "\x1b" not in done.stdout


def test_info_imports_nothing_heavy():
    blocked = "sys.modules.update(dict.fromkeys(['pyscipopt', 'pandas', 'openpyxl', 'matplotlib', 'scipy']))"
    assert run(blocked, "info", NETWORK).returncode == 0
