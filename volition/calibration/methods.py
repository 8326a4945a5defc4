"""What a method tells its users about itself: its name, what it does, and the parameters that they may set."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from numpy.linalg import LinAlgError

from volition.basics.errors import VolitionError
from volition.store.models import ParameterValue

Result = TypeVar("Result", covariant=True)
NONE = "none"  # The word for an estimator's ``None``.


@dataclass(frozen=True)
class Range:
    """The numbers from ``least`` to ``most``, both included."""

    least: float
    most: float
    is_whole: bool = False


@dataclass(frozen=True)
class Parameter:
    """One thing that ``--set`` can set. Its value is one of the ``numbers``, or one of the ``words``."""

    name: str
    meaning: str
    default: ParameterValue
    numbers: Range | None = None
    words: tuple[str, ...] = ()
    needs_transfer: bool = False  # It has no effect without other people's recordings.

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        choices = list(self.words)
        if numbers := self.numbers:
            kind = "a whole number" if numbers.is_whole else "a number"
            choices.insert(0, f"{kind} from {numbers.least:g} to {numbers.most:g}")
        return " or ".join(choices)

    def read(self, given: object) -> ParameterValue | None:
        """The value that a text or a number stands for, or ``None`` if the parameter cannot have it."""
        text = str(given).strip().casefold()
        if text in self.words:
            return text
        with suppress(ValueError):
            number, numbers = float(text), self.numbers
            if numbers and numbers.least <= number <= numbers.most:
                if not numbers.is_whole:
                    return number
                return int(number) if number.is_integer() else None
        return None


@dataclass(frozen=True)
class Method(Generic[Result]):
    """One line of a paradigm's table. ``fit`` takes the paradigm's data, and each parameter as a keyword."""

    key: str
    title: str
    summary: str
    fit: Callable[..., Result] = field(repr=False)
    parameters: tuple[Parameter, ...] = ()
    check_together: Callable[[Mapping[str, ParameterValue]], None] | None = field(default=None, repr=False)

    @property
    def usage(self) -> str:
        """A sentence that lists what the method takes."""
        listed = ", ".join(f"{each.name} ({each.allowed})" for each in self.parameters)
        return f"{self.key} takes {listed or 'no parameters'}."

    def parameter(self, name: str) -> Parameter | None:
        """The parameter of that name, in any case, and with hyphens or underscores."""
        wanted = str(name).strip().casefold().replace("-", "_")
        return next((each for each in self.parameters if each.name.casefold() == wanted), None)

    def values(self, given: Mapping[str, object]) -> dict[str, ParameterValue]:
        """Every parameter's value: the one that was given, once checked, or else its default."""
        values: dict[str, ParameterValue] = {}
        for name, text in given.items():
            if not (parameter := self.parameter(name)):
                cure = "" if self.parameters else " Choose another --method; `volition methods` lists them."
                raise VolitionError(f"There is no parameter {name!r} to set: {self.usage}{cure}")
            if (value := parameter.read(text)) is None:
                raise VolitionError(f"{parameter.name} cannot be {text!r}: {self.usage}")
            if values.setdefault(parameter.name, value) != value:
                raise _set_twice(parameter.name)
        values = {each.name: values.get(each.name, each.default) for each in self.parameters}
        if self.check_together:
            self.check_together(values)
        return values

    def changed(self, given: Mapping[str, object]) -> dict[str, ParameterValue]:
        """The values that differ from the defaults."""
        values = self.values(given)
        return {each.name: values[each.name] for each in self.parameters if values[each.name] != each.default}

    def keywords(self, given: Mapping[str, object]) -> dict[str, ParameterValue | None]:
        """Every parameter's value, as the estimators take it."""
        return {name: None if value == NONE else value for name, value in self.values(given).items()}

    def __call__(self, *data: object, **given: object) -> Result:
        try:
            return self.fit(*data, **self.keywords(given))
        except LinAlgError as error:
            if not (changed := self.changed(given)):
                raise
            raise VolitionError(
                f"{self.key} cannot be fitted to this EEG with {as_text(changed)}. Set a stronger penalty or shrinkage."
            ) from error


def table_of(*methods: Method[Result]) -> dict[str, Method[Result]]:
    return {method.key: method for method in methods}


def shrinkage(name: str, of_what: str, default: ParameterValue) -> Parameter:
    meaning = f"γ, how far {of_what} is shrunk. auto is Ledoit and Wolf's estimate."
    return Parameter(name, meaning, default, Range(0, 1), ("auto", NONE))


def parse_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """Read the values of ``--set``."""
    given: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals):
            raise VolitionError(f"--set {assignment!r} is not NAME=VALUE. `volition methods` lists the parameters.")
        if given.setdefault(name, value) != value:
            raise _set_twice(name)
    return given


def as_text(values: Mapping[str, ParameterValue]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())


def _set_twice(name: str) -> VolitionError:
    return VolitionError(f"The parameter {name!r} is set to two values. Set it once.")
