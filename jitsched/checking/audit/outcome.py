"""What an audit returns."""

from dataclasses import dataclass

from jitsched.checking.report import Report
from jitsched.errors import counted
from jitsched.problems.base import Problem, definition_of


@dataclass(frozen=True, eq=False)
class Audit:
    """The outcome of an audit. A pass is evidence, not a proof.

    counterexample: a small `Problem` on which the model is wrong, or None.
    report: the `Report` of the check on that counterexample, or None.
    agreed: the number of instances on which the model was right.
    unfinished: the number on which the check was inconclusive.
    declined: the number for which `build` raised InputError.
    notes: sentences on what a pass covered, or on what else is known of a failure.
    at_smaller_scale: if a constant in the model caused the failure, the `Audit` that went on at
        the scale which that constant suits. Otherwise None.
    """

    counterexample: Problem | None
    report: Report | None
    agreed: int
    unfinished: int
    declined: int
    notes: tuple[str, ...] = ()
    at_smaller_scale: "Audit | None" = None
    _doubt: str = ""  # why the lack of a counterexample says too little

    @property
    def passed(self) -> bool:
        """No counterexample, with most attempts decided and at most nine in ten declined."""
        return self.counterexample is None and not self._doubt

    def __str__(self) -> str:
        if self.counterexample is not None:
            size = counted(len(self.counterexample), definition_of(self.counterexample).data.noun)
            lines = [f"Counterexample with {size}. {self.report}", *self.notes]
            return "\n".join(
                [*lines, *([str(self.at_smaller_scale)] if self.at_smaller_scale else [])]
            )
        text = f"No counterexample in {counted(self.agreed, 'instance')}."
        if self.unfinished:
            text += f" The solver could not finish {self.unfinished} more."
        if self.declined:
            text += f" The model declined {self.declined} more."
        return " ".join(filter(None, [text, *self.notes, self._doubt]))

    def __repr__(self) -> str:
        return f"<Audit: {self}>"
