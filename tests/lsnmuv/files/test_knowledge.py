import pytest

from lsnmuv import InputError, Knowledge
from lsnmuv.files import read_knowledge

NAMES = ["age", "sex", "dose", "blood pressure", "x1", "x2"]


@pytest.fixture
def read(tmp_path):
    def run(text, variables=NAMES, encoding="utf-8"):
        (tmp_path / "known.txt").write_bytes(text.encode(encoding))
        return read_knowledge(tmp_path / "known.txt", variables)

    return run


@pytest.mark.parametrize(("end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16")])
def test_tiers_and_edges(read, end, encoding):
    lines = ["/knowledge", "addtemporal", "", "10  blood.pressure", "1*  age\tsex", "2 dose", "3"]
    lines += ["// checked", "forbiddirect", "x1 x2", "", "requiredirect", 'dose "blood pressure"']
    known = read(end.join(lines), encoding=encoding)
    assert known.tiers == (("age", "sex"), ("dose",), ("blood pressure",))
    assert known.forbidden == {("age", "sex"), ("sex", "age"), ("x1", "x2")}
    assert known.required == {("dose", "blood pressure")}


@pytest.mark.parametrize(
    ("text", "forbidden"),
    [
        ("forbiddirect\nx* age", {("x1", "age"), ("x2", "age")}),
        ("forbiddengroup\nx1 x2\nage", {("x1", "age"), ("x2", "age")}),
        ("addtemporal\n1- age\n2 dose\n3 x1", {("age", "x1")}),
        ("/knowledge comma\nforbiddirect\nblood pressure, age", {("blood pressure", "age")}),
        ("tierstructure lab\n1 x1\n2 x2", {("x2", "x1")}),
        ("forbiddirect\nx1 x2\nrequiredirect\nx1 x2", set()),
    ],
)
def test_other_ways_to_forbid(read, text, forbidden):
    assert read(text).forbidden == forbidden


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("age,dose\n1,2", "line 1: expected one of addtemporal"),
        ("addtemporal\nage sex", "line 2: expected a tier's number"),
        ("forbiddirect\nage sex dose", "line 2: expected a cause and an effect"),
        ("forbiddirect\n\nage weight", "line 3: 'weight' is not a variable"),
        ("requiredgroup\nage", "line 2: a group takes"),
        ("addtemporal\n1 age\n2 age", "'age' stands in two tiers"),
        ("addtemporal\n1 age\n2 dose\nrequiredirect\ndose age", "dose -> age is required, but"),
    ],
)
def test_a_broken_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=f"known.txt: {message}"):
        read(text)


def test_a_pattern_needs_the_variables(read):
    assert read("requiredirect\na b", None).required == {("a", "b")}
    with pytest.raises(InputError, match="is a pattern"):
        read("forbiddirect\na* b", None)


def test_a_required_path_cannot_run_back_in_time():
    path, tiers = [("c", "b"), ("b", "a")], [["a"], ["c"]]
    for make in (
        lambda: Knowledge(required=path, tiers=tiers),
        lambda: Knowledge(required=path) | Knowledge(tiers=tiers),
        lambda: Knowledge(required=path, tiers=[["x"], ["y"]]) | Knowledge(tiers=tiers),
    ):
        with pytest.raises(InputError, match="c -> b -> a is required, but the tier of a comes"):
            make()
    for fitting in ([["c"], ["a"]], [["a", "c"]]):
        assert Knowledge(required=path, tiers=fitting).required == set(path)
