import pytest

from sojourn.tables.schema import Column, Table

SIZE = Column("size", "text", "", order=("small", "large"))
TONE = Column("tone", "text", "", order=("light", "dark"))
ROWS = Table("rows", "", (SIZE, TONE, Column("number", "integer", "")), sorted_by=(SIZE, TONE))


def test_joined_rows_take_the_declared_order_and_otherwise_keep_their_own():
    given = [("large", "light"), ("small", "dark"), ("small", "light"), ("small", "dark")]
    frames = [ROWS.frame([{"size": size, "tone": tone, "number": n}]) for n, (size, tone) in enumerate(given)]
    assert ROWS.joined([ROWS.frame(), *frames])["number"].tolist() == [2, 1, 3, 0]
    assert ROWS.joined([]).dtypes.equals(ROWS.frame().dtypes)


def test_an_undeclared_column_is_refused():
    with pytest.raises(KeyError, match="colour"):
        ROWS.frame([{"colour": "red"}])
