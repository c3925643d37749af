"""The options of the commands that read a table and test it."""

from typing import Annotated

from lsnmuv.cli.panels import panel

TABLE_HELP = "Text, a workbook, Stata, SPSS, SAS, Parquet or Feather; - for stdin."

in_data, in_method = map(panel, ("Columns and rows", "Method"))
_rows, _layout = map(panel, ("Dependent rows", "Layout of the file, if it is guessed wrongly"))

Missing = Annotated[
    list[str] | None,
    in_data("CODE", "A code for missing values; COLUMN=CODE or 'COLUMN>LIMIT' in one."),
]
DropRepeats = Annotated[bool, in_data("--drop-repeats", "Keep only the first of equal rows.")]

Subjects = Annotated[str | None, _rows("COLUMN", "It names the subject of repeated measures.")]
Prewhiten = Annotated[bool, _rows("--prewhiten", "For time series: use their innovations.")]
IndependentRows = Annotated[
    bool, _rows("--independent-rows", "Take the rows as independent, whatever their order.")
]

Regressor = Annotated[str | None, in_method("NAME", "spline, additive or pygam.")]
Test = Annotated[str | None, in_method("NAME", "fitted, hsic or gamma.")]

Header = Annotated[int | None, _layout("LINE", "The header's line; 0 for none.", min=0)]
Delimiter = Annotated[str | None, _layout("NAME", "comma, semicolon, tab, bar or space.")]
Decimal = Annotated[str | None, _layout("NAME", "point or comma.")]
Encoding = Annotated[str | None, _layout("NAME", "Of a text file, such as cp1250.")]
Sheet = Annotated[str | None, _layout("NAME", "Of a workbook.")]
