"""Released calls return, print and warn as they did. The expected values are the release's own."""

import json
import pickle
import re

import attrs
import numpy as np
import pytest
from api import make_pins

import rankstats

CALLS = make_pins.calls()
PINS = {
    (path.stem, name): pin
    for path in sorted(make_pins.FOLDER.glob("*.json"))
    for name, pin in json.loads(path.read_text()).items()
}
# The only lines that a released printout may gain, at its end.
CAVEATS = re.compile(r"The (confidence of .* was not reached|test and the interval disagree)")


# The ratios of this call's 0/1 feature were NaN, because pairs were 0/0. Now they have an answer.
CORRECTED = {("0.2.0", "dunn: every feature"): "binary"}


def without_feature(record, name):
    """Leave one feature's numbers, and the printout and warnings that they reach, out of a pin."""
    place = make_pins.FEATURES.index(name)
    fields = {
        key: (
            kind,
            np.delete(value, place, 1).tolist()
            if kind != "tuple" and np.ndim(value) == 2
            else value,
        )
        for key, (kind, value) in record["fields"].items()
    }
    lines = [line for line in record["str"].splitlines()[:8] if not line.startswith(name)]
    return record | {"fields": fields, "str": " ".join(" ".join(lines).split()), "warnings": None}


def assert_matches(now, then):
    for name, (kind, value) in then["fields"].items():
        own_kind, own = now["fields"][name]
        assert (own_kind, np.shape(own)) == (kind, np.shape(value)), name
        if kind.startswith("float"):  # the last bits may differ between platforms
            np.testing.assert_allclose(own, value, rtol=1e-12, err_msg=name)
        else:
            assert own == value, name
    assert now["columns"] == then["columns"]

    lines, old_lines = now["str"].splitlines(), then["str"].splitlines()
    assert lines[: len(old_lines)] == old_lines
    assert [line for line in lines[len(old_lines) :] if not CAVEATS.match(line)] == []
    if then["repr"]:  # numpy's versions print the arrays differently
        assert re.findall(r"[( ](\w+)=", now["repr"]) == re.findall(r"[( ](\w+)=", then["repr"])


@pytest.mark.parametrize(("release", "name"), PINS)
def test_a_call_gives_what_it_gave(release, name):
    now = make_pins.record(*make_pins.made_with_warnings(CALLS[name]))
    then = PINS[release, name]
    if feature := CORRECTED.get((release, name)):
        now, then = without_feature(now, feature), without_feature(then, feature)
    assert now["warnings"] == then["warnings"]
    assert_matches(now, then)


@pytest.mark.parametrize("release", sorted({release for release, _ in PINS}))
def test_stored_results_open_whole(release):
    stored = pickle.loads((make_pins.FOLDER / f"{release}.pickle").read_bytes())
    for name, result in stored.items():
        assert_matches(make_pins.record(result, []), PINS[release, name])
        assert pickle.loads(pickle.dumps(result)) == result
        assert "<table" in result._repr_html_()


def test_tables_that_were_equal_stay_equal():
    stored = pickle.loads((make_pins.FOLDER / "0.2.0.pickle").read_bytes())["pairs: one feature"]
    again = rankstats.compare_groups(*make_pins.TABLE[["tied", "arm"]].to_dict("series").values())
    unnamed = rankstats.compare_groups(make_pins.TABLE["tied"].tolist(), make_pins.TABLE["arm"])
    assert (again.name, unnamed.name, stored.q1_x) == ("tied", None, None)
    assert again == unnamed
    assert hash(again) == hash(unnamed) == hash(stored)
    # The last bits of a p-value may differ between platforms.
    floats = "zstatistic", "pvalue", "log_pvalue", "adjusted_pvalue"
    assert attrs.evolve(stored, **{name: getattr(again, name) for name in floats}) == again
