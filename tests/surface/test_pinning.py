from tests.surface.pinning import complaint


def test_a_loss_and_an_addition_are_told_apart():
    assert complaint("commands", {"a", "b"}, {"a", "b"}) == ""
    lines = complaint("commands", {"a", "b"}, {"a", "c"}).splitlines()
    assert "would break users" in lines[0] and "pins/commands.txt" in lines[2]
    assert lines[1::2] == ["b", "c"]
