"""Matrix Market, SciPy and MATLAB files, through SciPy's parsers."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from ..._chain.matrices import to_csr
from ..._chain.weights import equal_to_rounding
from ..._engine.network import Network
from ..._types import Node
from ..contents import CHUNK, line_at, require_declared, require_expansion, within_limit
from ..messages import FileError
from ..options import Options
from ..source import Source
from ..tables.table import Table

MATLAB_HEADER, MATLAB_COMPRESSED = 128, 15


def from_array(
    array: Any, format: str, options: Options, nodes: Sequence[Node] | None = None
) -> Source:
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise FileError(f"The matrix must be square; its shape is {array.shape}.")
    if options.weight not in (None, "weight"):
        raise FileError("A matrix's weights are its entries, so leave out --weight.")
    if sp.issparse(array):
        require_declared(array.shape[0], array.nnz, array.nnz)
        if hasattr(array, "check_format"):
            array.check_format()
    matrix = to_csr(array)
    if options.unweighted:
        matrix.data[~np.isnan(matrix.data)] = 1
    both = Network.of(matrix)
    is_symmetric = equal_to_rounding(both.outgoing, both.incoming, array.dtype)
    entries = sp.triu(matrix, format="csr").tocoo() if is_symmetric else matrix.tocoo()
    tails, heads = entries.row.astype(np.int32), entries.col.astype(np.int32)
    source = Source(format, nodes or range(matrix.shape[0]), tails, heads)
    source.directed, source.is_two_way, source.is_matrix = not is_symmetric, True, True
    if not options.unweighted:
        source.weights, source.weight_name = entries.data, "the entries"
    return source


def read_matrix_market(text: bytes, options: Options) -> Source:
    """The cells are checked first, since SciPy skips the rest of a line in silence."""
    text = re.sub(rb"\r\n?", b"\n", text)
    found = re.match(rb"\s*(%[^\n]*)\n(?:[ \t]*(?:%[^\n]*)?\n)*([^\n]*)\n?", text)
    banner = found[1].lower().split() if found else []
    if (
        not found
        or len(banner) < 5
        or not re.fullmatch(rb"(\s*\d{1,30}\b){2,3}\s*", found[2])
    ):
        raise FileError("A Matrix Market file must start with its banner and its size.")
    rows, columns, *declared = map(int, found[2].split())
    entries = declared[0] if declared else rows * columns // 2
    require_declared(max(rows, columns), entries, len(text))
    body = text[found.end() :].replace(b",", b".").replace(b"\xc2\xa0", b" ")
    cells = Table.of(b"\n" * (line_at(text, found.end()) - 1) + body, " ", True)
    width = 2 * bool(declared) + {b"pattern": 0, b"complex": 2}.get(banner[3], 1)
    cells.require_width(width)
    for column in range(width):
        cells.numbers(cells.column(column), Options(decimal="."), "entry")
    if declared and len(cells) != entries:
        raise FileError(
            f"The file declares {entries:,} entries but has {len(cells):,}."
        )
    banner[0], banner[3] = b"%%MatrixMarket", banner[3].replace(b"integer", b"real")
    body = re.sub(rb"(?m)^[ \t]*%.*", b"", body) if b"%" in body else body
    clean = b"\n".join([b" ".join(banner), found[2].strip(), body, b""])
    return from_array(
        scipy.io.mmread(io.BytesIO(clean), spmatrix=False), "Matrix Market", options
    )


def read_npz(data: bytes, options: Options) -> Source:
    """`load_npz` refuses arrays of objects, so nothing is unpickled."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "format.npy" not in archive.namelist():
            raise FileError(
                "This zip archive holds no SciPy sparse matrix; if it is a "
                "spreadsheet, save it as CSV."
            )
        require_expansion(
            sum(member.file_size for member in archive.infolist()), len(data)
        )
    return from_array(sp.load_npz(io.BytesIO(data)), "SciPy .npz", options)


def read_matlab(data: bytes, options: Options) -> Source:
    """SuiteSparse's ``Problem.A``, or ``A``, or the only square matrix in the file."""
    if data.startswith(b"MATLAB 7.3"):
        raise FileError("MATLAB 7.3 files are not read; save the matrix with -v7.")
    for _ in within_limit(_inflated(data), len(data)):
        pass
    listed = scipy.io.whosmat(io.BytesIO(data))
    square = [
        name
        for name, shape, _ in listed
        if len(shape) == 2 and shape[0] == shape[1] > 1
    ]
    names = [name for name, _, _ in listed if name in ("Problem", "A")] or square
    if len(names) != 1:
        known = ", ".join(name for name, _, _ in listed)
        raise FileError(
            f"The file needs one square matrix, or one called A; it has {known}."
        )
    name, shape, kind = next(entry for entry in listed if entry[0] == names[0])
    if kind in ("cell", "object") or (kind == "struct" and shape != (1, 1)):
        raise FileError(f"The variable {name} is a {kind} array, not a matrix.")
    array = scipy.io.loadmat(io.BytesIO(data), spmatrix=False, variable_names=names)[
        name
    ]
    return from_array(
        array[0, 0]["A"] if kind == "struct" else array, "MATLAB .mat", options
    )


def _inflated(data: bytes) -> Iterator[bytes]:
    """The compressed variables of a version 5 file, a chunk at a time."""
    order, at = "<" if data[126:MATLAB_HEADER] == b"IM" else ">", MATLAB_HEADER
    while at + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        rest, inflater = data[at + 8 : at + 8 + length], zlib.decompressobj()
        while kind == MATLAB_COMPRESSED and rest and not inflater.eof:
            yield inflater.decompress(rest, CHUNK)
            rest = inflater.unconsumed_tail
        at += 8 + length
