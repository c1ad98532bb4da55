"""Data flows one way: each place imports only what it may know, and nothing forms a circle."""

import ast
import graphlib
from pathlib import Path

import pytest

import rankstats

ROOT = Path(rankstats.__file__).parent
MODULES = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in ROOT.rglob("*.py")}

UNKNOWN_TO = {
    "_readers": (
        "_engine",
        "_procedures",
        "_inference",
        "_laws",
        "_kernels",
        "_reports",
        "_threads",
    ),
    "_engine": ("_procedures", "_inference", "_laws", "_reports", "_kernels.portable"),
    "_inference": (
        "_procedures",
        "_kernels.portable",
        "_kernels.choice",
        "_readers",
        "_threads.state",
    ),
    "_procedures": ("_kernels.portable", "_kernels.choice", "_readers.dispatch", "_threads.state"),
    "_laws": (
        "_readers",
        "_engine",
        "_procedures",
        "_inference",
        "_kernels.portable",
        "_kernels.choice",
    ),
    "_kernels": ("_readers", "_engine", "_procedures", "_inference", "_laws", "_options"),
    "_reports": ("_readers", "_engine", "_procedures", "_inference", "_laws", "_kernels"),
}


def imports(module):
    """Every name that a module takes from the package, inside functions too."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rankstats"):
            for alias in node.names:
                yield f"{node.module}.{alias.name}".removeprefix("rankstats.")


@pytest.mark.parametrize("place", UNKNOWN_TO)
def test_a_place_imports_only_what_it_may_know(place):
    taken = {name for module in MODULES if module.startswith(place) for name in imports(module)}
    assert taken
    assert not {name for name in taken if name.startswith(UNKNOWN_TO[place])}


def test_each_file_of_procedures_is_a_public_function():
    files = {module.partition(".")[2] for module in MODULES if module.startswith("_procedures.")}
    functions = {name for name in rankstats.__all__ if name.islower()} - {"show_config"}
    assert files - {"__init__"} == functions


def test_imports_form_no_circle():
    graph = {
        module: {name if name in MODULES else name.rpartition(".")[0] for name in imports(module)}
        for module in MODULES
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(MODULES)
