import os

from lsnmuv.files import limits
from lsnmuv.files.atomic import StrPath
from lsnmuv.files.dagitty import parse_dagitty
from lsnmuv.files.text import decode, naming, read_bytes
from lsnmuv.graph import LatentDAG


def read_graph(source: StrPath) -> LatentDAG:
    if isinstance(source, str) and not os.path.exists(source) and {"{", ">", "<"} & set(source):
        return parse_dagitty(source).to_dag()
    with naming(source):
        return parse_dagitty(decode(read_bytes(source, limits.GRAPH_BYTES))).to_dag()
