import pytest

from sojourn import InputError
from sojourn.study.loading import parse_study
from source_studies import PLAIN, TABLE


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("a: {url_env: 'postgresql://ann:s3cret@host/db', table: t, cursor: id}", "a variable's name"),
        ("a: {url: 'postgresql://ann:s3cret@host/db'}", "use `url_env`"),
        ("a: {url: 's3://ann:s3cret@bucket/'}", "without credentials"),
        ("a: {url: 's3://bucket/', cursor: id}", "Remove one"),
        ("a: {table: t, cursor: id}", "needs `url_env`"),
        ("a: {url_env: DB, cursor: id}", "either `table` or `query`"),
        ("a: {url_env: DB, table: t}", "`cursor: id`"),
        (f"a: {{{TABLE}, query: select 1}}", "either `table` or `query`"),
        (f"a: {{{TABLE}, into: log}}", "Did you mean 'logs'?"),
        (f"a: {{{TABLE}, every: often}}", "not a length of time"),
        (f"a: {{{TABLE}, evry: 5}}", "Did you mean 'every'?"),
        (f"a/b: {{{TABLE}}}", "Use letters"),
    ],
)
def test_a_mistake_gets_its_line_and_a_remedy_but_no_secret(source, said):
    with pytest.raises(InputError) as error:
        parse_study(f"{PLAIN}sources:\n  {source}".encode())
    assert said in str(error.value)
    assert "line 5" in str(error.value)
    assert "s3cret" not in str(error.value)
