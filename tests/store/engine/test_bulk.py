import re

from sqlalchemy import Engine, event

from tests.support.inputs import XI_IV


def test_the_owners_of_for_each_have_a_name(cli):
    """SQLAlchemy 2.0 names an unnamed CTE by an address, which a later alias may be given too."""
    names = []

    def note(_connection, _cursor, statement, *_):
        names.extend(re.findall(r"(\w+) AS MATERIALIZED", statement))

    event.listen(Engine, "before_cursor_execute", note)
    try:
        cli("ingest -", input=XI_IV)
        cli("--now 2021-02-08 passes --lat 35 --lon 139")
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    assert set(names) == {"owners"}
