"""A figure with its bounds, as a row of the table."""

from typing import NamedTuple


class Measure(NamedTuple):
    name: str
    value: float
    must: float | None = None
    target: float | None = None
    unit: str = "×"
    is_a_speed: bool = False  # so more is better

    def meets(self, bound: float | None) -> bool:
        return bound is None or (self.value >= bound if self.is_a_speed else self.value <= bound)

    def __str__(self) -> str:
        is_on_target = self.target is not None and self.meets(self.target)
        verdict = "MISSED" if not self.meets(self.must) else "target" if is_on_target else "must"
        value = f"{self.value:,.0f}" if self.value > 25 else f"{self.value:.{3 if self.value < 0.1 else 2}f}"
        bounds = ["" if bound is None else f"{bound:,}{self.unit}" for bound in (self.must, self.target)]
        return f"| {self.name} | {value}{self.unit} | {' | '.join(bounds)} | {verdict if self.must else ''} |"
