"""Exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable


class Error(Exception):
    """Any failure of kdrop's, such as a full disk. The message has the cause and the fix."""

    __module__ = "kdrop"


class InputError(Error, ValueError):
    """A scenario, a file or an argument is wrong. The message is the command's."""

    __module__ = "kdrop"


class RouteError(InputError):
    """Trees of yours break the model."""

    __module__ = "kdrop"


class Caveat(UserWarning):
    """One of the command's warnings: what to know before trusting the numbers."""

    __module__ = "kdrop"


def refusal(cause: str, fix: str) -> InputError:
    """Makes an error in the command's form."""
    return InputError(f"{cause}\n  fix: {fix}")


def warn(messages: Iterable[str]) -> None:
    """Gives each message as a warning about the line that called the package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, Caveat, stacklevel=level)
