import pytest

from helpers import mark
from helpers.marking import load_answers

ANSWERS = load_answers()


@pytest.fixture
def verdict(capsys):
    def marked(number, key, value, se=None):
        mark(number, key, value, se=se)
        label = ANSWERS[number][key]["label"]
        return capsys.readouterr().out.strip().partition(f" {label}: ")[2]

    return marked
