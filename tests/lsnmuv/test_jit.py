import subprocess
import sys

from lsnmuv.jit import compiled


def test_a_function_is_compiled_where_numba_has_no_folder_to_cache_in():
    names = {}
    exec("def double(x): return 2 * x", names)  # without a file, there is no folder beside it
    assert compiled(names["double"])(2) == 4


def test_the_package_and_its_command_line_load_without_numba():
    code = "import sys, lsnmuv, lsnmuv.cli; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
