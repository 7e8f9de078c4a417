"""Long work shows its progress, and is done again only if something has changed."""

import pytest

from tools import workers


def test_only_what_changed_is_done_again(tmp_path, capsys, monkeypatch):
    def powers(**jobs):
        found = workers.in_parallel("Powers", pow, jobs, tmp_path)
        return found, capsys.readouterr().out

    found, printed = powers(a=(2, 3), b=(3, 2))
    assert found == {"a": 8, "b": 9} and "[2/2]" in printed
    found, printed = powers(a=(2, 3), b=(3, 3))
    assert found == {"a": 8, "b": 27} and "1 to do, 1 unchanged" in printed
    monkeypatch.setattr(workers, "_all_else", lambda: b"a new helpers")
    assert "1 to do\n" in powers(a=(2, 3))[1]
    with pytest.raises(ZeroDivisionError):
        powers(a=(0, -1))
