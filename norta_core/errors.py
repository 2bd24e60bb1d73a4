"""The errors that input can cause, and the warnings that keep changes from being silent."""


class NortaError(ValueError):
    """Base of every error that input can cause. The message names the cause."""


class InfeasibleError(NortaError):
    """No distribution, or no matrix, can meet what was asked."""


class LimitError(NortaError):
    """The input is past a stated limit."""


class NortaWarning(UserWarning):
    """Base of every warning from this package."""


class RepairWarning(NortaWarning):
    """The model's correlations differ from the target: it was repaired or clipped."""


class AccuracyWarning(NortaWarning):
    """A correlation could not be computed to the promised accuracy."""


class TailWarning(NortaWarning):
    """An exact model gives the total upper percentiles that are far from repaired NORTA's.

    Examples
    --------
    >>> import warnings
    >>> from norta_core import example, fit_exact
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     model = fit_exact(example("singular"))
    >>> caught[0].category is TailWarning
    True
    """
