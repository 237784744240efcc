"""`status` says when a station's hardware has nothing to do, and its advice works."""

import signal

import pytest

from tests.support.dummies import InstantRotator, Scripted

ROTATOR = '[[rotators]]\nstation = "Tokyo"\n'


def said(site, words="nothing is planned at tokyo"):
    return " | ".join(line for line in site.status()["warnings"] if words in line)


def test_it_is_said_only_while_enabled_hardware_has_no_coming_contact(site):
    assert not said(site)
    site.settings(f"{ROTATOR}enabled = false")
    assert not said(site)
    site.settings(ROTATOR)
    assert "rolling = true under [plan] in tracker.toml" in said(site)
    site.cli("contact book 27848")
    assert not said(site)
    site.cli("contact cancel 27848")
    assert said(site)


def test_another_stations_contacts_do_not_count(site):
    site.settings(ROTATOR)
    site.cli("station add delft --lat 52 --lon 4.4")
    site.cli("plan --station delft --commit")
    assert said(site) and not said(site, "at delft")


def test_the_advice_names_each_step_that_is_missing(site):
    site.settings(ROTATOR)
    site.cli("sat untrack 27848")
    assert "tracker sat track SAT" in said(site) and "rolling = true" in said(site)
    site.settings(f"plan.rolling = true\n{ROTATOR}")
    site.cli("sat track 27848")
    assert said(site).endswith("start tracker daemon, which plans by itself")


@pytest.mark.integration
def test_a_daemon_on_older_settings_is_to_be_reloaded(site):
    daemon = site.start()
    with Scripted(InstantRotator()) as rotator:
        site.settings(f"plan.rolling = true\n{ROTATOR}port = {rotator.port}")
        daemon.until(lambda: "reload" in said(site, "does not drive the hardware at tokyo"))
        assert "reload" in said(site) and "tracker contact why" in said(site)
        assert site.status()["healthy"]
        site.cli("contact book 27848")
        assert "does not drive the hardware at tokyo" in str(site.status()["problems"])
        daemon.send(signal.SIGHUP)
        daemon.until(lambda: site.status()["healthy"] and len(site.json("contact list")) > 1)
        assert not said(site, "hardware")
        daemon.stop()


@pytest.mark.integration
def test_a_device_added_beside_others_is_named_until_the_reload(site):
    with Scripted(InstantRotator()) as rotator:
        site.settings(settings := f"{ROTATOR}port = {rotator.port}\n")
        daemon = site.start()
        daemon.until(lambda: site.status()["healthy"] and not said(site, "does not drive"))
        site.settings(f'{settings}[[recorders]]\nstation = "tokyo"\ncommand = ["sleep", "99"]')
        daemon.until(lambda: "reload" in said(site, "does not drive recorder sleep at tokyo"))
        assert site.status()["healthy"] and "rotator" not in said(site, "does not drive")
        site.cli("contact book 27848")
        assert "does not drive recorder sleep at tokyo" in str(site.status()["problems"])
        daemon.send(signal.SIGHUP)
        daemon.until(lambda: "does not drive" not in str(site.status()))
        daemon.stop()


def test_a_radio_beside_a_rotator_needs_a_transmitter(site):
    site.settings(ROTATOR)
    site.cli("plan --commit")
    assert not said(site, "worked in full")
    site.settings(f'{ROTATOR}[[radios]]\nstation = "tokyo"')
    assert "tracker transmitter add" in said(site, "worked in full")
    site.cli("transmitter add 27848 beacon --downlink 436.8MHz")
    assert not said(site, "worked in full")
    site.settings(f'{ROTATOR}[[radios]]\nstation = "tokyo"\nbands_mhz = [[144, 146]]')
    assert "nothing listens" in said(site, "worked in full")
