"""Errors that a user can cause. The commands print them without a traceback."""


class XsecError(Exception):
    """Base of every error that the toolkit raises on purpose."""


class InputError(XsecError, ValueError):
    """An argument, a setting or the content of a user's file is wrong."""


class UnknownProcessError(XsecError, KeyError):
    """A process is not one of the 85, or the models lack it."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the message in quotes


class FileError(XsecError, OSError):
    """A file is missing, unreadable or cannot be written."""


class FormatError(FileError):
    """One of the project's own files is damaged, of another kind or of a newer format."""


class CalculationError(XsecError, RuntimeError):
    """A calculator or a fit failed."""


class XsecWarning(UserWarning):
    """A result rests on an assumption that the user should know of."""
