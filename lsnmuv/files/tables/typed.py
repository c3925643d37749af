"""Files whose columns have names and types: Stata, SPSS, SAS, Parquet, Feather, ORC and JSON."""

import io
import json
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pandas as pd

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.tables.sources import reading
from lsnmuv.files.text import decode, listing, warn

Content = bytes
Encoding = str | None


class Format(NamedTuple):
    name: str
    signature: bytes  # a pattern of the first bytes
    package: str
    read: Callable[[Content, Encoding], pd.DataFrame]

    @property
    def kind(self) -> str:
        return f"{self.name} file"


def format_of(content: Content) -> Format | None:
    for name, start in _UNREAD.items():
        if re.match(start, content):
            raise InputError(f"it is {name}, which is not read: save the table as Parquet or CSV")
    return next((each for each in _FORMATS if re.match(each.signature, content)), None)


def read_typed(content: Content, format: Format, encoding: Encoding) -> pd.DataFrame:
    if encoding and not format.name.startswith(("SAS", "JSON")):
        raise InputError(f"the option encoding does not apply to {format.name}: leave it out")
    with reading(format.kind, format.package):
        frame = format.read(content, encoding)
    limits.check_limit(frame.size, limits.CELLS, "cells")
    # pandas stores its index too. One with a name is a column, and may name the subjects.
    named = [name for name in frame.index.names if name is not None and name not in frame]
    return (frame.reset_index(named) if named else frame).reset_index(drop=True)


def _with_labels(read: Callable[..., pd.DataFrame]) -> pd.DataFrame:
    """Labels in place of codes, only where each value has one: an age of 99 may be "refused"."""
    frame = read(convert_categoricals=False)
    try:
        with warnings.catch_warnings(action="ignore"):  # of values that have no label
            labelled = read(convert_categoricals=True).select_dtypes("category")
    except ValueError:
        warn("two codes share a label, so all columns are read as their codes")
        return frame
    for name, labels in labelled.items():
        words = [level for level in labels.dropna().unique() if isinstance(level, str)]
        if len(words) == labels.nunique():
            frame[name] = labels.cat.as_unordered()
        elif words:
            codes = [f"{frame[name][labels == word].iloc[0]} = {word}" for word in words]
            warn(f"read {name!r} as numbers, with {listing(codes, 5)}: name any gap with --missing")
    return frame


def _stata(content: Content, _: Encoding) -> pd.DataFrame:
    return _with_labels(lambda **options: pd.read_stata(io.BytesIO(content), **options))


def _spss(content: Content, _: Encoding) -> pd.DataFrame:
    with TemporaryDirectory() as folder:  # pandas takes only a path
        (path := Path(folder, "table.sav")).write_bytes(content)
        return _with_labels(partial(pd.read_spss, path))


def _sas(content: Content, encoding: Encoding) -> pd.DataFrame:
    return pd.read_sas(io.BytesIO(content), format="sas7bdat", encoding=encoding or "infer")


def _sas_transport(content: Content, encoding: Encoding) -> pd.DataFrame:
    frame = pd.read_sas(io.BytesIO(content), format="xport", encoding=encoding or "latin-1")
    return frame.replace(16.0**-65, 0.0)  # pandas reads a zero as the format's least number


def _arrow(read: Callable[..., pd.DataFrame], content: Content, _: Encoding) -> pd.DataFrame:
    # Nullable types, since a column of long ids with a gap would be rounded to floats.
    return read(io.BytesIO(content), dtype_backend="numpy_nullable")


def _json(content: Content, encoding: Encoding) -> pd.DataFrame:
    """Records, one a line or in a list, or columns, in any layout that pandas writes."""
    text = decode(content, encoding).strip()
    one_a_line = re.match(r"\{[^\r\n]*\}\s*[\r\n]\s*\{", text)
    # pandas' own reader rounds numbers and long ids.
    found = json.loads("[" + re.sub(r"[\r\n]\s*", ",", text) + "]" if one_a_line else text)
    if isinstance(found, dict) and "data" in found and found.keys() & {"columns", "schema"}:
        return pd.DataFrame(found["data"], columns=found.get("columns"), dtype=object)
    frame = pd.DataFrame(found, dtype=object)
    if isinstance(frame.columns, pd.RangeIndex):
        return frame.add_prefix("x")
    by_row = all(map(str.isdecimal, frame.columns)) and not str(frame.index[0]).isdecimal()
    return frame.T if by_row else frame


_FORMATS = [
    Format("Stata", rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00", "pandas", _stata),
    Format("SPSS", rb"\$FL[23]@\(#\)", "pyreadstat", _spss),
    Format("SAS", rb"\x00{12}\xc2\xea\x81\x60", "pandas", _sas),
    Format("SAS transport", rb"HEADER RECORD\*{7}LIBRARY", "pandas", _sas_transport),
    Format("Parquet", rb"PAR1[\x00-\x08\x0e-\x1f]", "pyarrow", partial(_arrow, pd.read_parquet)),
    Format("Feather", rb"(ARROW1|FEA1)\x00", "pyarrow", partial(_arrow, pd.read_feather)),
    Format("ORC", rb"(?s)ORC.*\x03ORC.\Z", "pyarrow", partial(_arrow, pd.read_orc)),
    Format("JSON", rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{]|\{\s*"[^"\n]*"\s*:)', "pandas", _json),
]
# To open a pickle is to run it, and pandas keeps pickles in HDF5.
_UNREAD = {
    "a pickle": rb"\x80[\x02-\x05]",
    "an HDF5 file": rb"\x89HDF",
    "a file of R objects": rb"(RDX\d\n)?X\n\x00\x00\x00",
    "a NumPy array": rb"\x93NUMPY",
    "an SQLite database": rb"SQLite format 3\x00",
    "an Arrow stream": rb"\xff{4}",
    "a tar archive": rb"(?s).{257}ustar(\x0000|  \x00)",
    "a SAS transport file of version 8": rb"HEADER RECORD\*{7}LIBV8",
    "a portable SPSS file": rb"(?s).{0,60}SPSS PORT FILE",
    "HTML or XML": rb"(?i)\s*<(\?xml|!doctype|html|table)[\s>]",
}
