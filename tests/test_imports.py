"""import-linter holds the layers. This holds the modules within each."""

import grimp
import networkx as nx


def test_no_import_runs_in_a_circle():
    """Imports inside functions, and those for types alone, count too."""
    imports = grimp.build_graph("lsnmuv", "oracle", "proofs_checks", cache_dir=None)
    graph = nx.DiGraph(
        {each: imports.find_modules_directly_imported_by(each) for each in imports.modules}
    )
    assert graph.has_edge("lsnmuv.cli.project", "lsnmuv.cli.common")
    assert next(nx.simple_cycles(graph), None) is None
