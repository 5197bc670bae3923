"""Results to files: whole or not at all, and with text that stays text."""

import csv
import io
import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..._support.wording import InputError
from ..sources.tables.spelling import is_number

#: This very object stands for standard output; a file may be called ./- too.
STANDARD = Path("-")
#: What a spreadsheet takes for the start of a formula.
FORMULA = ("=", "+", "-", "@", "\t", "\r")


def check_destination(path: Path, others: Iterable[Path]) -> None:
    """Refuse, before any work, a path that cannot or must not be written."""
    if path is STANDARD:
        return
    for other in others:
        is_same = path.exists() and other.exists() and path.samefile(other)
        if is_same or path.resolve() == other.resolve():
            raise InputError(
                f"Writing {path} would overwrite {other}", "choose another name"
            )
    if not path.resolve().parent.is_dir():
        raise InputError(f"The folder of {path} does not exist")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file")
    if path.exists() and sys.platform == "win32":
        _rename(path, path)
    # Permissions do not tell all, as on a disk that is mounted to be read only.
    with _draft_of(path) as draft:
        try:
            draft.touch(exist_ok=False)
        except OSError as error:
            cause = f"its folder cannot be written ({error.strerror})"
            raise OSError(error.errno, cause, str(path)) from None


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """A new name in the same folder, under which nothing is left afterwards."""
    draft = path.resolve().with_name(f".{secrets.token_hex(8)}.part")
    try:
        yield draft
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def _rename(draft: Path, path: Path) -> None:
    """Windows does not let a file be replaced while a program has it open."""
    try:
        draft.replace(path)
    except PermissionError as error:
        cause = (
            "it is open in another program, or protected. Close it, or write elsewhere"
        )
        raise PermissionError(error.errno, cause, str(path)) from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that takes the place of `path` only once it is complete."""
    if path is STANDARD:
        whole = io.BytesIO()
        yield whole
        sys.stdout.flush()
        sys.stdout.buffer.write(whole.getbuffer())
        return
    path = path.resolve()
    with _draft_of(path) as draft:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists() and sys.platform != "win32":
            draft.chmod(path.stat().st_mode)
        _rename(draft, path)


def write_table(
    path: Path,
    rows: Iterable[Iterable[object]],
    delimiter: str = ",",
    with_mark: bool = False,
) -> None:
    """As UTF-8, and with tabs if the name ends in .tsv."""
    delimiter = "\t" if path.suffix.lower() == ".tsv" else delimiter
    with replacing(path) as stream:
        text = io.TextIOWrapper(
            stream, "utf-8-sig" if with_mark else "utf-8", newline=""
        )
        csv.writer(text, delimiter=delimiter).writerows(
            map(as_text, row) for row in rows
        )
        text.detach()


def as_text(cell: object) -> str:
    """A cell that a spreadsheet will not run: an apostrophe precedes any formula."""
    text = str(cell)
    return (
        f"'{text}"
        if text.lstrip(" ").startswith(FORMULA) and not is_number(text)
        else text
    )
