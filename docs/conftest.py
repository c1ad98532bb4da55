import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def beside_the_data(monkeypatch):
    """Run the manual's examples in the folder of its data, and open no window."""
    monkeypatch.chdir(Path(__file__).with_name("data"))
    monkeypatch.setenv("MPLBACKEND", "agg")
    yield
    if "matplotlib.pyplot" in sys.modules:  # or the next page would draw on this one's figure
        sys.modules["matplotlib.pyplot"].close("all")
