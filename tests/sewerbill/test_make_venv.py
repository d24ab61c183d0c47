"""`make run PYTHON=…` gets an environment of that Python."""

import subprocess

import pytest

from tests.support import ROOT

# It answers the script's two questions, and makes an environment that holds a copy of itself.
FAKE_PYTHON = """#!/bin/sh
case "$*" in
  *version_info*) exit {too_old} ;;
  *--clear*) rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python"; touch "$4/bin/pip" ;;
  *) echo {version} ;;
esac
"""


@pytest.fixture
def make_venv(tmp_path):
    def run(version=None, too_old=0):
        python = ""
        if version:
            python = tmp_path / f"python{version}"
            python.write_text(FAKE_PYTHON.format(version=version, too_old=too_old))
            python.chmod(0o755)
        command = [ROOT / "tools/scripts/make-venv", tmp_path / "venv", python]
        return subprocess.run(command, capture_output=True, text=True)

    return run


def test_the_environment_is_made_again_only_for_another_python(make_venv):
    assert "with 3.14" in make_venv("3.14").stdout
    assert make_venv("3.14").stdout == ""
    assert "with 3.13" in make_venv("3.13").stdout
    assert make_venv().stdout == ""


def test_a_python_that_is_too_old_is_refused_and_the_environment_kept(make_venv):
    make_venv("3.13")
    refused = make_venv("3.9", too_old=1)
    assert (refused.returncode, "needs Python 3.11 to 3.14" in refused.stderr) == (1, True)
    assert make_venv("3.13").stdout == ""
