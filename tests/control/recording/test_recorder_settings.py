"""What a user is told of a [[recorders]] table that cannot work."""

import pytest

pytestmark = pytest.mark.integration


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('command = "rtl_fm -f 1"', "no shell is used"),
        ('command = ["rtl_fm", "|", "direwolf"]', "write a pipeline as"),
        ('command = ["rtl_fm", "-s", 48000]', "all in quotes"),
        ('command = ["rtl_fm", "{frequency}"]', "{frequency} is none of"),
        ('command = ["{name}"]', "no placeholder"),
        ('command = ["rtl_fm", "{Frequency-Hz}"]', "write {frequency_hz}"),
        ('command = ["rtl_fm", ">", "audio"]', "no shell is used"),
        ('kiss = "8001"\ncallsigns = ["RS0ISS, NA1SS"]', "its own quotes"),
        ('command = ["rtl_fm", "{frequency_hz:.0f}"]', "write {frequency_hz}"),
        ('command = ["rtl_fm", "{ folder }"]', "write {folder}"),
        ('command = ["rtl_fm -f {frequency_hz} -"]', "each argument its own quotes"),
        ('kiss = "8001"\nmodes = ["AFSK, FSK"]', "its own quotes"),
        ('kiss = "8001"\nmodes = "AFSK"', "in square brackets"),
        ('kiss = "8001"\ncallsigns = [""]', "its own quotes"),
        ("kiss = 8001", "in quotes"),
        ('kiss = "localhost"', "a host and a port"),
        ('kiss = "8001"\nkiss_file = "f"', "either kiss or kiss_file"),
        ('kiss = "8001"\nname = "../x"', "recorders[1].name: use up to 60 letters"),
        ('kiss = "1"\n[[recorders]]\nstation = "Roof"\nkiss = "2"', "give each a name"),
        ("", "it needs a command"),
    ],
)
def test_impossible_settings_are_named(cli, write, keys, said):
    write(f'[[recorders]]\nstation = "roof"\n{keys}', "home/tracker.toml")
    assert said in cli.error("hardware check")


def test_a_table_with_single_brackets_is_told_so(cli, write):
    write('[recorders]\nstation = "roof"\nkiss = "8001"', "home/tracker.toml")
    assert "write [[recorders]]" in cli.error("hardware check")
