"""What a release has pickled still loads whole, and what it printed still prints."""

import json
import pickle
import re
import subprocess
import sys

import attrs
import numpy as np
import pytest
from api import make_pickles

import rankstats

each_release = pytest.mark.parametrize(
    "path", sorted(make_pickles.FOLDER.glob("*.pickle")), ids=lambda path: path.stem
)


def assert_same(loaded, fresh):
    assert type(loaded) is type(fresh)
    if isinstance(fresh, rankstats.Counts):
        assert loaded == fresh
        assert rankstats.mood(loaded, fresh, nan_policy="omit").statistic == 0
    elif isinstance(fresh, Exception):
        assert (loaded.errno, loaded.msg) == (fresh.errno, str(loaded))
        assert_same(getattr(loaded, "return_data", None), getattr(fresh, "return_data", None))
    elif attrs.has(type(fresh)):
        for field in attrs.fields(type(fresh)):
            value = getattr(loaded, field.name)
            if not field.repr and value is field.default:
                continue  # the release did not record it, and it cannot be worked out
            assert_same(value, getattr(fresh, field.name))
            assert not (isinstance(value, np.ndarray) and value.flags.writeable)
    elif isinstance(fresh, tuple):
        for pair in zip(loaded, fresh, strict=True):
            assert_same(*pair)
    elif np.asarray(fresh).dtype.kind == "f":
        # The last bits of a p-value may differ between platforms.
        assert np.shape(loaded) == np.shape(fresh)
        np.testing.assert_allclose(loaded, fresh, rtol=1e-12)
    else:
        assert np.asarray(loaded).tolist() == np.asarray(fresh).tolist()


@each_release
def test_stored_objects_load_as_they_are_made_today(path):
    fresh = make_pickles.everything()
    for name, loaded in pickle.loads(path.read_bytes()).items():
        assert_same(loaded, fresh[name])


@each_release
def test_stored_objects_load_before_the_package_is_imported(path):
    program = "import pickle, sys; print(len(pickle.load(sys.stdin.buffer)))"
    count = subprocess.check_output([sys.executable, "-c", program], input=path.read_bytes())
    assert int(count) == len(pickle.loads(path.read_bytes()))


@each_release
def test_results_print_as_they_did(path):
    def rounded(text):
        return re.sub(r"\d\.\d{12,}", lambda number: f"{float(number[0]):.10g}", text)

    stored, fresh = pickle.loads(path.read_bytes()), make_pickles.results()
    for name, then in json.loads(path.with_suffix(".json").read_text()).items():
        for now in map(make_pickles.printed, (stored[name], fresh[name])):
            assert (now["str"], now["columns"]) == (then["str"], then["columns"])
            assert rounded(now.get("repr", "")) == rounded(then.get("repr", ""))


def test_every_public_class_is_among_those_to_store():
    classes = {c for c in map(vars(rankstats).get, rankstats.__all__) if isinstance(c, type)}
    assert classes <= set(map(type, make_pickles.everything().values()))


def test_new_pickles_name_no_private_module():
    made = make_pickles.everything()
    stored = pickle.dumps(made)
    assert b"rankstats._" not in stored
    for name, loaded in pickle.loads(stored).items():
        assert_same(loaded, made[name])
