"""The nx-kemeny command: results to standard output, all else to standard error."""

import errno
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .arguments import parse_arguments

#: What a user's file, options or machine can cause; anything else is a fault here.
MISTAKES = (
    OSError,
    ValueError,
    ArithmeticError,
    MemoryError,
    ImportError,
)


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):  # not every console can print every name
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = parse_arguments(argv)  # before any slow import, for --help
    from networkx import NetworkXException

    try:
        from .commands import run

        with warnings.catch_warnings(), _showing_the_log():
            warnings.simplefilter("default", UserWarning)  # whatever Python was told
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except (NetworkXException, *MISTAKES) as error:
        if _is_broken_pipe(error):  # the reader, such as head, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        if isinstance(error, OSError) and error.strerror:
            _say("error", f"{error.filename or 'Output'}: {error.strerror}.")
        else:
            _say("error", error if str(error) else "There is not enough memory.")
        return 1
    return 0


def _is_broken_pipe(error: Exception) -> bool:
    """Windows calls that an invalid argument."""
    code = errno.EINVAL if sys.platform == "win32" else errno.EPIPE
    return isinstance(error, OSError) and error.errno == code and not error.filename


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say("note", record.getMessage() if record.args else record.msg)


@contextmanager
def _showing_the_log() -> Iterator[None]:
    logger = logging.getLogger("nx_kemeny")
    handler = _Notes()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _say(kind: str, message: object) -> None:
    """The library's messages come with a second wording, which names our options."""
    if isinstance(message, Exception) and len(message.args) == 1:
        message = message.args[0]
    whole = getattr(message, "shell", str(message))
    text = " ".join(f"{w[:200]}..." if len(w) > 200 else w for w in whole.split())
    print(f"nx-kemeny: {kind}: {text}", file=sys.stderr)
