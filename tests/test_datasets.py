import pytest

from helpers import datasets, load_data
from helpers._folders import folder

CARS = (folder("data") / "cars.csv").read_text()


@pytest.fixture
def load_cars_from(tmp_path, monkeypatch):
    def load(content):
        content = content if isinstance(content, bytes) else content.encode()
        (tmp_path / "cars.csv").write_bytes(content)
        monkeypatch.setattr(datasets, "folder", lambda name: tmp_path)
        return load_data("cars")

    return load


@pytest.mark.parametrize(
    ("name", "rows", "column", "total"),
    [
        ("baseball", 18, "average", 4.782),
        ("cars", 50, "dist", 2149),
        ("challenger", 23, "temperature", 1600),
        ("energy", 32, "intake", 34747),
        ("orange", 35, "circumference", 4055),
        ("pima", 200, "pedigree", 92.153),
        ("pumps", 10, "failures", 75),
        ("swiss", 47, "fertility", 3296.7),
    ],
)
def test_each_file_is_whole_and_credited(name, rows, column, total):
    table = load_data(name)
    assert len(table) == rows and table[column].sum() == pytest.approx(total)
    assert f"`{name}.csv`" in (folder("data") / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    "content",
    [
        (CARS + ",\n,\n\n").replace("\n", "\r\n").encode("utf-8-sig"),
        CARS.replace("\n", "\r"),
        CARS.replace(",", ";"),
        CARS.replace(",", "\t").encode("utf-16"),
        CARS.replace("\n", ",,\n"),
        "\n" + CARS.replace("speed,dist", '"Speed", Dist '),
    ],
    ids=["excel", "old mac", "semicolons", "utf-16", "empty columns", "header"],
)
def test_a_resaved_file_loads_the_same(content, load_cars_from):
    original = load_data("cars")
    assert load_cars_from(content).equals(original)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("speed,dist\n", "no rows"),
        ("4,2\n4,10\n", "first row must name"),
        ("speed,dist,dist\n4,2,3\n", "once"),
        ("speed,dist\n4,\n", "line 2, column dist is empty"),
        ("speed,dist\n4,2,5\n", "line 2 has more cells"),
        ("speed,dist,\n4,2,5\n", "line 2 has more cells"),
        ("speed;dist\n4;2,5\n", "'2,5' is not a number"),
        ("speed,dist\n4,nan\n", "'nan' is not a number"),
        ('speed,dist\n4,"2\n', "unexpected end"),
        (b"speed,dist\n4,2\xe9\n", "not UTF-8"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(content, cause, load_cars_from):
    with pytest.raises(ValueError, match=rf"cars\.csv: .*{cause}"):
        load_cars_from(content)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="try baseball"):
        load_data("iris")
