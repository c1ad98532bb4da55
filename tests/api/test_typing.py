"""The annotations serve an application, and tell the truth."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from api import application, application_with_frames

import rankstats

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    "arguments",
    [
        "--config-file=mypy.ini application.py",
        "--config-file= --strict --follow-imports=silent application_with_frames.py",
    ],
)
def test_application_passes_strict_mypy(tmp_path, arguments):
    command = [sys.executable, "-m", "mypy", *arguments.split()]
    environment = {"MYPYPATH": str(Path(rankstats.__file__).parents[1])}
    mypy = subprocess.run(
        [*command, "--cache-dir", str(tmp_path)],
        cwd=HERE,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert mypy.returncode == 0, mypy.stdout + mypy.stderr


def test_package_declares_its_types():
    assert Path(rankstats.__file__).with_name("py.typed").exists()


def test_what_is_typed_as_a_float_is_one():
    values = [
        *application.lists_give_floats(),
        *application.counts_give_floats(),
        *application.vectors_give_floats(np.array(application.X), np.arange(7)),
        *application.nag_gives_floats(),
        *application.groups_give_arrays(),
        *application_with_frames.series_give_floats(
            pd.DataFrame({"x": application.X, "y": application.Y}), application.X
        ),
    ]
    assert {type(value) for value in values} == {float}


def test_what_is_typed_as_an_array_is_one():
    x, y = np.random.default_rng(0).normal(size=(2, 3, 10))
    assert {type(value) for value in application.batches_give_arrays(x, y)} == {np.ndarray}


def test_mistakes_in_a_formula_are_caught(tmp_path):
    shutil.copytree(Path(rankstats.__file__).parent, tmp_path / "rankstats")
    path = tmp_path / "rankstats" / "_procedures" / "mannwhitneyu.py"
    source = path.read_text(encoding="utf-8")
    mistakes = {
        "n_x=n,": 'n_x=n + "abc",',
        "pvalue=p.pvalue,": 'pvalue="oops",',
        "sums.spread /": "sums.spraed /",
        "n_y=m,": "n_y=m / 2,",
        "zstatistic=z,": "zstatistic=p,",
    }
    for right, wrong in mistakes.items():
        source = source.replace(right, wrong, 1)
    path.write_text(source, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(path)]
    found = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    lines = {int(number) for number in re.findall(r"mannwhitneyu.py:(\d+): error", found)}
    blamed = "".join(source.splitlines()[number - 1] for number in lines)
    assert [wrong for wrong in mistakes.values() if wrong not in blamed] == []
