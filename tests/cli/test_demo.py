import pytest

from nx_blest import __main__ as cli
from nx_blest.search.traversal import Traversal


def test_checks_and_reports(capsys):
    assert cli.main(["--nodes", "2000"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("the same as NetworkX") == printed.count("speed-up") == 3
    assert (printed.count("First call"), printed.count("Repeated call")) == (1, 2)
    assert "Engine: " in printed


def test_a_wrong_order_fails(capsys, monkeypatch):
    lengths = Traversal.lengths
    monkeypatch.setattr(Traversal, "lengths", lambda self: dict(reversed(lengths(self).items())))
    assert cli.main(["--nodes", "2000"]) == 1
    assert "WRONG" in capsys.readouterr().out


def test_a_bad_size_is_named(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--nodes", "-3"])
    assert "--nodes" in capsys.readouterr().err
