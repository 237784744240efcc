import pytest

from tracker.hardware.outcome import ContactOutcome
from tracker.records import to_row


@pytest.mark.parametrize(
    ("spans", "outcome", "reason"),
    [
        ([(1, ["late"]), (100, [None])], "done", None),
        ([(30, [None, "deaf"]), (100, [None, None])], "partly done", "deaf (30 s)"),
        ([(30, ["a"]), (100, ["a", "b"])], "missed", "a (100 s); b (70 s)"),
    ],
)
def test_outcomes(spans, outcome, reason):
    account = ContactOutcome(0)
    for until_s, faults in spans:
        account.count(until_s, faults, error_deg=100 / until_s)
    account.close()
    row = to_row(account.summary())
    assert (row["outcome"], row["reason"]) == (outcome, reason)
    assert row["max_error_deg"] == round(100 / spans[0][0], 2)
