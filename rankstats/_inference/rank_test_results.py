"""What the tests return."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, overload

import attrs

from rankstats import _options as options
from rankstats._errors import CONFIDENCE_NOT_REACHED, RankstatsValueError
from rankstats._records import Real, Text, Whole, no_warning, same
from rankstats._reports import text
from rankstats._reports.result import IntervalResult, Picture, Result

# The codes of the tests of location.
TOO_FEW = 1
BAD_OPTION = 2
ALL_EQUAL = 3


@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class RankTestResult(Result, Generic[Real, Whole, Text]):
    """The fields of every test. It unpacks and indexes as ``(statistic, pvalue)``."""

    _name: ClassVar[str]  # of the test, in its summary
    _claims: ClassVar[tuple[str, ...]]  # for each of the alternatives
    _alternatives: ClassVar[tuple[str, ...]] = options.ALTERNATIVES
    _symbol: ClassVar[str]  # of the statistic
    _statistic_format: ClassVar[str] = ".4g"
    _effect: ClassVar[str]  # the field whose sign or size shows the direction

    _fields: ClassVar[tuple[str, str]] = "statistic", "pvalue"

    statistic: Real
    pvalue: Real
    log_pvalue: Real
    zstatistic: Real
    alternative: str
    method: Text = attrs.field(metadata={"dtype": "U11"})  # in a batch, whichever methods ran
    errno: Whole = no_warning()
    labels: tuple[Any, ...] | None = None

    def __iter__(self) -> Iterator[Real]:
        return iter((self.statistic, self.pvalue))

    @overload
    def __getitem__(self, index: int) -> Real: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Real, ...]: ...

    def __getitem__(self, index: int | slice) -> Real | tuple[Real, ...]:
        return (self.statistic, self.pvalue)[index]

    def __len__(self) -> int:
        return 2

    def __eq__(self, other: object) -> bool:
        if isinstance(other, tuple):
            return len(other) == 2 and all(map(same, self, other))
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(tuple(each for each in self if isinstance(each, float) and each == each))

    def _asdict(self) -> dict[str, Real]:
        return dict(zip(self._fields, self, strict=True))

    def _title(self) -> str:
        claim = self._claims[self._alternatives.index(self.alternative)]
        return f"{self._name}; alternative: {claim}"

    def _shown(self) -> tuple[str, ...]:
        ends = "estimate", "low", "high", "low_included", "high_included"
        return "statistic", "pvalue", self._effect, *ends, "errno"

    def _summary(self) -> str:
        return "\n".join([*self._lines(), *self._notes()])

    def _lines(self) -> list[str]:
        fields = self._flat_fields()
        return [
            self._title(),
            f"{self._symbol} = {fields['statistic']:{self._statistic_format}}, "
            f"p = {text.probability(fields['pvalue'], fields['log_pvalue'])} ({self.method}), "
            f"{self._effect.replace('_', '-')} = {fields[self._effect]:.4g}, {self._sizes()}",
        ]

    def _cells(self, rows: text.Columns) -> dict[str, list[str]]:
        shown = {self._symbol: [f"{each:{self._statistic_format}}" for each in rows["statistic"]]}
        if "df" in rows:
            shown["df"] = text.plain_cells(rows["df"], 4)
        shown[self._effect.replace("_", "-")] = text.plain_cells(rows[self._effect], 3)
        return shown | super()._cells(rows)

    def _flat_fields(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "labels"}


# pandas names its columns after the `_fields` of a sequence.
Sequence.register(RankTestResult)


@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class ShiftTestResult(RankTestResult[Real, Whole, Text], IntervalResult):
    """A test that can have a margin, and an estimate beside it."""

    _statistic_format = ".15g"  # a sum of ranks is shown whole

    if TYPE_CHECKING:

        @property
        def hodges_lehmann(self) -> Any: ...

        @property
        def mu(self) -> float: ...

    def _title(self) -> str:
        unit = f" {u}" if isinstance(u := getattr(self.hodges_lehmann, "unit", None), str) else ""
        mu = f"{self.mu:.15g}{unit}" if self.mu else "0"
        return super()._title().format(mu=mu, x=f"x minus {mu}" if self.mu else "x")

    def _summary(self) -> str:
        lines, estimate = [*self._lines(), *self._notes_on_test()], self.hodges_lehmann
        if estimate is not None:
            subject = "Hodges-Lehmann centre of the differences"
            lines.append(estimate._lines(subject if estimate.n_y is None else estimate._subject()))
        return "\n".join(lines + self._notes_on_interval())

    def _notes(self) -> list[str]:
        return self._notes_on_test() + self._notes_on_interval()

    def _notes_on_test(self) -> list[str]:
        return []

    def _notes_on_interval(self) -> list[str]:
        estimate = self.hodges_lehmann
        if estimate is None or estimate.distribution == "none":
            return []
        rejects = self._flat_fields()["pvalue"] <= (1 - estimate.conf) * (1 + 1e-12)
        if rejects != estimate.interval.contains(self.mu):
            return []
        return [f"The test and the interval disagree, because {self._discord()}"]

    def _zeros_differ(self) -> bool:
        """Say whether the test treats zeros in another way than the interval does."""
        return False

    def _discord(self) -> str:
        """Say why the test and the interval disagree, and which options would make them agree."""
        fields, estimate = self._flat_fields(), self.hodges_lehmann
        fixes = ['interval="tie-corrected"'] * (estimate.interval_type != "tie-corrected")
        law = "asymptotic" if fixes else estimate.distribution
        fixes += [f'method="{law}"'] * (self.method != law)
        fixes += ['zero_method="pratt"'] * self._zeros_differ()
        if not fixes:
            return "round-off has broken ties; pass decimals="
        if estimate.interval_type == "robust":
            cause = "only the interval allows for unequal spreads, and only the test for ties"
            return f"{cause}; use prob_superiority for both, or pass {', '.join(fixes)}"
        if self._zeros_differ():
            cause = "they treat zeros differently"
        elif estimate.errno == CONFIDENCE_NOT_REACHED:
            cause = "the interval falls short of its level"
        elif estimate.interval_type == "classical" and (fields["ties"] or fields.get("n_zeros")):
            cause = "only the test allows for ties"
        elif self.method != estimate.distribution:
            cause = f"the test is {self.method} and the interval {estimate.distribution}"
            fixes = ['method="exact"'] if estimate.distribution == "exact" else fixes
        else:
            cause = "only the interval has a continuity correction"
        return f"{cause}; pass {', '.join(fixes)}"

    def _flat_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = super()._flat_fields() | {"mu": self.mu or None}
        if (estimate := fields.pop("hodges_lehmann")) is None:
            return fields
        # The test has its own count.
        return {k: v for k, v in estimate._flat_fields().items() if k != "n_x"} | fields

    def _picture(self) -> Picture:
        if self.hodges_lehmann is None:
            raise RankstatsValueError("there is no interval to plot; pass conf=0.95", BAD_OPTION)
        picture: Picture = self.hodges_lehmann._picture()
        return picture._replace(null=self.mu)
