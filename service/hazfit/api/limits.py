"""How much one request may ask for."""

from pydantic import BaseModel, ConfigDict, PositiveInt

from hazfit.answers.errors import InputError

MIB = 2**20


class LimitError(InputError):
    """A request is past one of the `Limits`."""


class Limits(BaseModel):
    """Each is set by its name in capitals, after `HAZFIT_`."""

    model_config = ConfigDict(frozen=True)

    max_body_bytes: PositiveInt = 64 * MIB
    max_unpacked_bytes: PositiveInt = 256 * MIB
    max_answer_bytes: PositiveInt = 256 * MIB
    max_nesting: PositiveInt = 64
    max_rows: PositiveInt = 2_000_000
    max_datasets: PositiveInt = 10_000
    max_list_length: PositiveInt = 10_000
    max_models: PositiveInt = 200
    max_replicates: PositiveInt = 100_000
    max_estimates: PositiveInt = 5_000_000
    max_work: PositiveInt = 1_000_000_000

    def check(self, limit: str, amount: int, what: str, remedy: str, pointer: str = "") -> None:
        """Refuse an `amount` of `what` that is past the named limit."""
        if amount > getattr(self, limit):
            raise LimitError(f"{what}: {amount:,}. {self.state(limit)} {remedy}", pointer)

    def state(self, limit: str) -> str:
        """The sentence that names a limit, so that an operator knows what to raise."""
        return f"The limit is {getattr(self, limit):,} (HAZFIT_{limit.upper()})."

    def check_rows(self, rows: int, pointer: str) -> None:
        remedy = "Group equal rows into one with a `count`, or split the request."
        self.check("max_rows", rows, "Too many rows", remedy, pointer)

    def check_work(self, rows: int, models: int = 1, replicates: int = 1) -> None:
        what = "Too much work (rows × models × replicates)"
        remedy = "Ask for fewer models or replicates, or split the request."
        self.check("max_work", rows * models * replicates, what, remedy)
