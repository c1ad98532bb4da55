"""Mistakes that would show only on Windows are caught in the source, on any system."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

import rankstats

ROOT = Path(rankstats.__file__).parent

# The symbols that a module recognises in the caller's text, or quotes from it.
RECOGNISED = {
    "_readers/text.py": "≤≥−–—’‰€£¥₹µμ°\u00a0\u202f",
    "_readers/tables/names.py": "ï»¿",
    "_reports/brackets.py": "−",
}


def trees():
    for path in ROOT.rglob("*.py"):
        yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8"))


def strings(tree):
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and node not in docstrings:
            yield node.value


def test_our_own_words_can_be_printed_in_any_code_page():
    found = [(name, text) for name, tree in trees() for text in strings(tree)]
    assert len(found) > 1000
    assert not [
        (name, text)
        for name, text in found
        if any(not each.isascii() and each not in RECOGNISED.get(name, "") for each in text)
    ]


def test_so_can_the_words_of_the_native_kernels():
    lines = [
        line.partition("//")[0]
        for path in (ROOT / "_kernels" / "cpp").glob("*.?pp")
        for line in path.read_text(encoding="utf-8").splitlines()
    ]
    if not lines:
        pytest.skip("a wheel holds no C++")
    assert not [line for line in lines if not line.isascii()]


def test_a_limit_is_worded_in_ascii():
    with pytest.raises(rankstats.RankstatsValueError, match="n <= 5,000, got 6,000") as caught:
        rankstats.wilcoxon(np.arange(1.0, 6001), method="exact")
    assert str(caught.value).isascii()


def test_no_range_is_left_to_the_default_integer():
    # It has 32 bits in numpy 1 on Windows. `_numbers.arange` has 64, and a plot needs no more.
    ranges = [
        (name, node)
        for name, tree in trees()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("np.arange", "np.indices")
    ]
    assert ranges
    assert not [
        f"{name}:{node.lineno}"
        for name, node in ranges
        if not name.startswith("_reports/")
        and not re.search(r"np\.(int|float)64|\d\.\d", ast.unparse(node))
    ]
