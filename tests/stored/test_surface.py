"""What a release offered, every later one offers. Its lists are added to, and never rewritten."""

from pathlib import Path

from tests.support.surface import surface


def test_nothing_that_was_released_has_gone(cli, tmp_path):
    lists = Path(__file__).parent.glob("format-*/surface.txt")
    released = [line for path in lists for line in path.read_text().splitlines()]
    assert len(released) > 1000
    assert sorted(set(released) - surface(tmp_path)) == []
