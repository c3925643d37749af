import warnings

import pytest

from lsnmuv.files import read_table


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads content as a file, and returns the table and the text of its warnings."""
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def run(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            table = read_table(path, **options)
        return table, " | ".join(str(warning.message) for warning in caught)

    return run
