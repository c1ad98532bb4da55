"""Released calls return, print and warn as they did. The expected values are the release's own."""

import json
import pickle
import re

import numpy as np
import pytest
from api import make_pins

CALLS = make_pins.calls()
PINS = {
    (path.stem, name): pin
    for path in sorted(make_pins.FOLDER.glob("*.json"))
    for name, pin in json.loads(path.read_text()).items()
}
# The only lines that a released printout may gain, at its end.
CAVEATS = re.compile(r"The (confidence of .* was not reached|test and the interval disagree)")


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
    assert now["warnings"] == PINS[release, name]["warnings"]
    assert_matches(now, PINS[release, name])


@pytest.mark.parametrize("release", {release for release, _ in PINS})
def test_stored_results_open_whole(release):
    stored = pickle.loads((make_pins.FOLDER / f"{release}.pickle").read_bytes())
    for name, result in stored.items():
        assert_matches(make_pins.record(result, []), PINS[release, name])
        assert pickle.loads(pickle.dumps(result)) == result
        assert "<table>" in result._repr_html_()
