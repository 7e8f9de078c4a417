import pytest

from helpers import datasets, load_data
from helpers.datasets import folder

CARS = (folder("data") / "cars.csv").read_text()


@pytest.fixture
def load_from(tmp_path, monkeypatch):
    def load(content, name="cars"):
        content = content if isinstance(content, bytes) else content.encode()
        (tmp_path / f"{name}.csv").write_bytes(content)
        monkeypatch.setattr(datasets, "folder", lambda name: tmp_path)
        return load_data(name)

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
def test_a_resaved_file_loads_the_same(content, load_from):
    original = load_data("cars")
    assert load_from(content).equals(original)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("speed,dist\n", "no rows"),
        ("4,2\n4,10\n", "row must name"),
        ("speed,dist,dist\n4,2,3\n", "once"),
        ("speed,dist\n4,\n", "line 2, column dist is empty"),
        ("speed,dist\n4,2,5\n", "line 2 has more cells"),
        ("speed,dist,\n4,2,5\n", "line 2 has more cells"),
        ("speed;dist\n4;1.043\n", "line 2, column dist: '1.043' is ambiguous"),
        ("speed;dist\n4,5;1.043\n", "ambiguous"),
        ("speed\tdist\n4\t1,043\n", "ambiguous"),
        ('speed,dist\n4,"1,043"\n', "ambiguous"),
        ("speed;dist\n4;1,2,3\n", "not a number"),
        ("speed,dist\n4,2\n#N/A,3\n", "not a number"),
        ("4,2\nspeed,dist\n4,10\n", "line 1 looks like data"),
        (CARS + "770,2149\n", "line 52 is the total"),
        (",speed,dist\n1,4,2\nMean,4,2\n", "line 3 is a 'Mean' row"),
        (b"PK\x03\x04", "workbook"),
        ("speed,dist\n4,nan\n", "'nan' is not a number"),
        ('speed,dist\n4,"2\n', "unexpected end"),
        (b"speed,dist\n4,2\xe9\n", "not a number"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(content, cause, load_from):
    with pytest.raises(ValueError, match=rf"cars\.csv: .*{cause}"):
        load_from(content)


def text_of(name):
    return (folder("data") / f"{name}.csv").read_text("utf-8")


def european(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("name", datasets.COLUMNS)
@pytest.mark.parametrize(
    "save",
    [
        european,
        lambda text: "sep=;\r\n" + text.replace(",", ";"),
        lambda text: 'Table 1; "raw" data, 2010\n\n# A comment\n' + text,
        lambda text: ("Données – 1888\n" + european(text)).encode("cp1252"),
        lambda text: text.replace("infant_mortality", "Infant Mortality"),
        lambda text: text.replace("infant_mortality", "Infant.Mortality"),
        lambda text: text.encode("utf-16-le"),
    ],
)
def test_every_file_survives_ordinary_saves(name, save, load_from):
    original = load_data(name)
    loaded = load_from(save(text_of(name)), name)
    if name == "swiss":  # our own replacement of dots reaches "V. De Geneve"
        loaded["province"] = loaded["province"].str.replace(",", ".")
    assert loaded.equals(original)


@pytest.mark.parametrize(
    ("cells", "dist"),
    [
        ("4;1 043", 1043),
        ("4;1'043", 1043),
        ("4;1.043,5", 1043.5),
        ("4,5;1,043", 1.043),
        ("4.5;1.043", 1.043),
        ("4;0.043", 0.043),
        ("4;1.0430", 1.043),
    ],
)
def test_a_number_is_read_when_the_file_settles_it(cells, dist, load_from):
    assert load_from(f"speed;dist\n{cells}\n")["dist"][0] == dist


def test_accents_load_from_windows_and_are_not_guessed_from_a_mac(load_from):
    text = text_of("swiss").replace("Delemont", "Delémont")
    assert load_from(text.encode("cp1252"), "swiss")["province"][1] == "Delémont"
    with pytest.raises(ValueError, match="line 3, column province.*CSV UTF-8"):
        load_from(text.encode("mac-roman"), "swiss")


@pytest.mark.parametrize("label", ["Total", "Grand Total", "girls total", "Average"])
def test_a_summary_row_is_refused_by_name(label, load_from):
    with pytest.raises(ValueError, match=f"line 34 is a '{label}' row"):
        load_from(text_of("energy") + f"{label},999\n", "energy")


def test_a_group_spelled_two_ways_is_refused(load_from):
    with pytest.raises(ValueError, match="line 34 has 'Girls' for 'girls'"):
        load_from(text_of("energy") + "Girls,999\n", "energy")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="try baseball"):
        load_data("iris")
