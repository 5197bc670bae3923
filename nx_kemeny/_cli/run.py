"""One run of the command: its file, read and checked, and where its results go."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from .._chain import Chain
from .._choices import STANDARD
from .._io import exports
from .._io.adjustments import chain_of
from .._io.components import advice
from .._io.messages import FileError
from .._io.options import Options
from .._io.reader import read_source
from .._io.records import Records
from .._io.source import Source
from .._io.writer import check_destination, replacing
from . import pictures, reports


@dataclass(frozen=True)
class Run:
    arguments: Namespace
    source: Source
    chain: Chain

    @classmethod
    def of(cls, arguments: Namespace) -> "Run":
        check_destinations(arguments, file := arguments.file)
        names = Options.__dataclass_fields__
        options = Options(**{k: v for k, v in vars(arguments).items() if k in names})
        with waiting(arguments):
            source = read_source(None if file is STANDARD else file, options)
            run = cls(arguments, source, chain_of(source))
        run.introduce("standard input" if file is STANDARD else file.name)
        if not options.reducible and len(sizes := run.chain.component_sizes) > 1:
            raise FileError(
                f"The graph is not {run.chain.connected} but has {len(sizes):,} "
                f"components; {advice(source)}"
            )
        return run

    def introduce(self, name: str) -> None:
        if not self.arguments.quiet:
            print(reports.understood(name, self.source, self.chain), file=sys.stderr)

    @property
    def shows_bars(self) -> bool:
        is_watched = sys.stderr.isatty() and not self.arguments.quiet
        return is_watched and find_spec("tqdm") is not None

    @property
    def wants_json(self) -> bool:
        output = self.arguments.output
        return bool(
            self.arguments.json or (output and output.suffix.lower() == ".json")
        )

    def summary(self, kappa: float) -> dict[str, Any]:
        counts = {"nodes": len(self.source.nodes), "edges": len(self.source.tails)}
        return {"kappa": kappa, **counts, "directed": self.source.directed}

    def report(
        self,
        text: Callable[[], str],
        fields: Callable[[], dict[str, Any]],
        records: Callable[[], Records],
    ) -> None:
        """Print the text, and write the records to --output; or give the JSON."""
        output = self.arguments.output
        if self.wants_json:
            self.emit(json.dumps(fields(), allow_nan=False, default=str))
            return
        if output:
            with waiting(self.arguments):
                exports.export(output, records())
        if output is not STANDARD:
            print(text())

    def emit(self, text: str) -> None:
        if self.arguments.output:
            with replacing(self.arguments.output) as stream:
                stream.write(f"{text}\n".encode())
        else:
            print(text)


def one_row(fields: dict[str, Any]) -> Records:
    return Records(list(fields), [[value] for value in fields.values()])


@contextmanager
def waiting(arguments: Namespace) -> Iterator[None]:
    with nullcontext() if arguments.quiet else reports.waiting():
        yield


def check_destinations(arguments: Namespace, file: Any) -> None:
    if output := arguments.output:
        check_destination(output, [file])
        exports.check_format(output)
        if arguments.json and not exports.is_text(output):
            raise FileError(f"{output.name} would not be JSON, so leave out --json.")
    if arguments.plot:
        check_destination(arguments.plot, [file, output])
        pictures.check(arguments.plot)
