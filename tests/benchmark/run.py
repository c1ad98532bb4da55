"""Compare rankstats with its peers and its targets, and check that the answers agree.

    pip install -e ".[benchmark]" && python tests/benchmark/run.py

Needs Linux or macOS. R and its coin package are used if they are installed. Every contender
runs in a process of its own. A time is the best of several calls, unless its row says "first
call", and ours always includes the interval. "Sort" is `np.sort` of the inputs. The exit status
is 1 if an answer differs or a row fails; a missed target is only reported.
"""

import argparse
import os
import platform
import sys
import tempfile
import time
from importlib.metadata import PackageNotFoundError, version

import sweep
from jobs import outcome
from measure import FailedError, NotInstalledError
from rows import GROUPS

LAYOUT = "| {:<58} | {:>8} | {:<19} | {:>8} | {:>16} | {:>6} | {:<6} | {:<7} |"
HEADER = ("Work", "Ours", "Against", "Theirs", "Ratio", "Target", "Holds", "Answers")


def duration(seconds):
    for unit, size in [("s", 1), ("ms", 1e-3)]:
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def compare(row):
    """Return our figure and the other's as text, their ratio, and whether that is a speed-up."""
    if isinstance(row.other, str):
        ours, theirs = outcome(row.ours)[row.other]
        return f"{ours / 1e6:,.0f} MB", f"{theirs / 1e6:,.0f} MB", ours / theirs, False
    ours, theirs = outcome(row.ours)["seconds"], outcome(row.other)["seconds"]
    speed_up = row.at_most is None and row.against != "sort"
    return duration(ours), duration(theirs), theirs / ours if speed_up else ours / theirs, speed_up


def judge(row, ratio):
    """Return the row's target as text, and whether it holds."""
    if row.at_least is not None:
        return f"≥ {row.at_least}", "yes" if ratio >= row.at_least else "NO"
    if row.at_most is not None:
        return f"≤ {row.at_most}", "yes" if ratio <= row.at_most else "NO"
    return "", ""


def report(label, row):
    """Print the row. Return False if it failed or its answers differ."""
    try:
        ours, theirs, ratio, speed_up = compare(row)
        agree = row.check(row.ours)
        target, holds = judge(row, ratio)
    except (NotInstalledError, FailedError) as error:
        skipped = isinstance(error, NotInstalledError)
        verdict = f"{'skipped' if skipped else 'FAILED'}: {error}"
        print(LAYOUT.format(label, "", row.against, "", "", "", "", verdict))
        return skipped
    times = f"{ratio:,.{0 if ratio >= 100 else 2}f} ×{' faster' if speed_up else ''}"
    verdict = "agree" if agree else "DIFFER"
    print(LAYOUT.format(label, ours, row.against, theirs, times, target, holds, verdict))
    return agree


def describe_machine():
    import rankstats

    print(f"{platform.system()} {platform.machine()}, Python {platform.python_version()}", end="")
    for name in ("numpy", "scipy", "pragmastat", "numba-mwu", "dask"):
        try:
            print(f", {name} {version(name)}", end="")
        except PackageNotFoundError:
            continue
    print()
    rankstats.show_config()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    groups = ", ".join(group.__name__ for group in GROUPS)
    parser.add_argument("words", nargs="*", help=f"run only rows with one of these: {groups}, ...")
    parser.add_argument("--quick", action="store_true", help="small inputs; ratios mean nothing")
    parser.add_argument("--sweep", action="store_true", help="look for slow inputs instead")
    arguments = parser.parse_args()
    os.environ["RANKSTATS_KERNELS"] = "native"
    sys.stdout.reconfigure(line_buffering=True)
    if arguments.sweep:
        return 0 if sweep.run(arguments.words) else 1

    chosen = [
        (label, row)
        for group in GROUPS
        for row in group(50 if arguments.quick else 1)
        for label in [f"{group.__name__}: {row.work}"]
        if any(word.lower() in f"{label} {row.against}".lower() for word in arguments.words or [""])
    ]
    if not chosen:
        parser.error(f"no row matches; the groups are {groups}")

    start = time.perf_counter()
    describe_machine()
    print("\n" + LAYOUT.format(*HEADER))
    print(LAYOUT.replace("{:", "{:-").format(*[""] * len(HEADER)))
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BENCHMARK_FOLDER"] = folder
        # Without a cache, each of some sixty processes would compile numpy and scipy anew.
        if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
            os.environ.setdefault("PYTHONPYCACHEPREFIX", folder)
        sound = [report(label, row) for label, row in chosen]
    print(f"\n{len(sound)} rows in {time.perf_counter() - start:.0f} s")
    return 0 if all(sound) else 1


if __name__ == "__main__":
    sys.exit(main())
