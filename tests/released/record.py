"""Record what a release promises: `python tests/released/record.py COMMIT`.

The commit's own code runs, and what it shows and stores goes to a folder named after its version.
The commands below are those of the newest release: add to them what the next one brings.
"""

import ast
import json
import os
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import observe

HERE = Path(__file__).resolve().parent
GRAPH = "'dag { u [latent] u -> a u -> c a -> c b -> c c -> d }'"
OWN_CLAIM = """from proofs_checks import claim, premise


@claim("An invisible pair has no edge.")
def no_bows(world, x, y):
    premise(world.invisible(x, y))
    return not world.parent(x, y)
"""
OWN_METHOD = "def correlated(data):\n    return (data.corr() > 0.1).to_numpy()\n"

# The commands that write the stored files.
SAVING = [
    "simulate 'dag { u [latent] u -> a u -> b a -> c }' -n 120 --out data.csv --truth truth.json",
    "discover data.csv --export result.json",
    f"discover --oracle {GRAPH} --method paper --stages 3 --export oracle-result.json",
    f"project {GRAPH} --export projection.json --export graph.dagitty --export graph.dot",
    f"project {GRAPH} --export graph.gml --export graph.graphml --export graph.tetrad",
    f"project {GRAPH} --export graph.csv",
    "explore --premises 1 --feature edge --jobs 1 --write-claims rules.py",
]
# The commands whose JSON keys are kept, beside those of the runs.
PRINTING = [
    "verify --list",
    "verify sink-test admg-identifiability-with-bows --nodes 4 --examples 0 --jobs 1",
    f"project {GRAPH}",
    f"discover --oracle {GRAPH} --method paper --stages 3",
    f"identify {GRAPH} --nodes 4",
    "simulate -n 2 --variables 5",
    "prove lemma-2 sink-test",
    "prove --file rules.py",
    "identify 'dag { u [latent] u -> a u -> b a -> b }' --separations",
    "discover faulty.csv --exclude subject",
    "discover faulty.csv --group subject --drop-repeats --abstain",
    "discover data.csv --prewhiten",
]
_STUDY = "experiment --trials 2 --sizes 60 --variables 4 --causes 1 --mediators 0"
RUNS = {
    "verify": "verify --nodes 3 --examples 0",
    "verify-own": "verify --file claims.py --nodes 2 --examples 3",
    "verify-observed": "verify lemma-2 sink-test --observed 3 --nodes 2 --examples 0",
    "explore": "explore --premises 1 --feature edge",
    "calibrate": "calibrate --sizes 60 --models 2 --variables 3 --mediators 0",
    "experiment": _STUDY,
    "experiment-oracle": f"{_STUDY} --methods oracle",
    "experiment-own": f"{_STUDY} --methods methods.py:correlated",
    "bootstrap": "discover data.csv --bootstrap 4 --forbid 'c->a'",
    "bootstrap-text": "discover sites.csv --bootstrap 2",
}


def record_commit(commit):
    with TemporaryDirectory() as tree:
        archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parent.parent)
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
        program = f"import record; record.record_tree({tree!r})"
        paths = os.pathsep.join([tree, str(HERE)])
        environment = os.environ | {"PYTHONPATH": paths}
        subprocess.run([sys.executable, "-c", program], cwd=tree, env=environment, check=True)


def record_tree(tree):
    tree = Path(tree)
    assert Path(import_module("lsnmuv").__file__).resolve().is_relative_to(tree.resolve())
    version = tomllib.loads((tree / "pyproject.toml").read_text())["project"]["version"]
    release, work = HERE / version, tree / "work"
    if release.exists():
        sys.exit(f"{version} is recorded already: raise the version, or delete its folder")
    work.mkdir()
    (work / "claims.py").write_text(OWN_CLAIM)
    (work / "methods.py").write_text(OWN_METHOD)
    for command in SAVING:
        assert observe.run(command, work).exit_code == 0, command
    header, *rows = (work / "data.csv").read_text().splitlines()
    sites = (f"{row},{'north' if at % 3 else 'south'}" for at, row in enumerate(rows[:60]))
    (work / "sites.csv").write_text("\n".join([f"{header},site", *sites, ""]))
    # Rows that repeat, so that there are diagnostics to print.
    repeats = (f"{row},s{at % 8}" for at, row in enumerate(rows[:80] + rows[:40]))
    (work / "faulty.csv").write_text("\n".join([f"{header},subject", *repeats, ""]))

    manual = _manual(tree)
    names = _public_names(tree, manual)
    documents = {
        "manual": manual,
        "names": {f"{m} {name}": observe.describe(m, name) for m, name in names},
        "flags": observe.flags(),
        "files": {file.name: file.read_text() for file in sorted(work.iterdir())},
        "keys": {
            f"{command} --json": observe.shape(observe.printed(f"{command} --json", work))
            for command in PRINTING
        },
    }
    for name, command in RUNS.items():
        documents[f"runs/{name}"] = _run_folder(f"{command} --jobs 1 --json", work, name, version)
    (release / "runs").mkdir(parents=True)
    for name, document in documents.items():
        # One entry a line keeps the files small, and a comparison of two releases readable.
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
        text = "{\n" + ",\n".join(lines) + "\n}\n"
        assert str(tree) not in text, name
        (release / f"{name}.json").write_text(text)


def _manual(tree):
    pages = [tree / "README.md", *sorted(tree.glob("docs/*.md"))]
    block = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return {page.name: found for page in pages if (found := block.findall(page.read_text()))}


def _public_names(tree, manual):
    names = set()
    for file in (file for package in observe.PACKAGES for file in (tree / package).rglob("*.py")):
        if re.search(r"^__all__", file.read_text(), re.MULTILINE):
            parts = file.relative_to(tree).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            names |= {(module, name) for name in import_module(module).__all__}
    for block in (block for blocks in manual.values() for block in blocks):
        for node in ast.walk(ast.parse(block)):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] in observe.PACKAGES:
                names |= {(node.module, alias.name) for alias in node.names}
    return sorted(names)


def _run_folder(command, work, name, version):
    """The files of a finished run, with its pieces in the order in which they were saved."""
    from lsnmuv.parallel import RunFolder

    saved, save = [], RunFolder.save

    def noting(folder, piece, result):
        save(folder, piece, result)
        saved.extend(sorted(set(folder.path.glob("pieces/*")).difference(saved)))

    RunFolder.save = noting
    try:
        output = observe.printed(f"{command} --out {name}", work)
    finally:
        RunFolder.save = save
    folder = work / name
    run = json.loads((folder / "run.json").read_text())
    run["versions"]["lsnmuv"] = version  # the installed one may be later
    results = [file for file in sorted(folder.iterdir()) if file.suffix in (".csv", ".json")]
    return {
        "command": command,
        "printed": output,
        "results": {file.name: file.read_text() for file in results if file.name != "run.json"},
        "run": run,
        "pieces": {file.name: json.loads((work / file).read_text()) for file in saved},
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record_commit(sys.argv[1])
