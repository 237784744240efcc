"""Answers for a `Scripted` server, as the rigctl servers of SDR programs give them."""


class Gqrx:
    """It starts in AM, and says `RPRT 1` to whatever it does not know."""

    modes = ("FM", "WFM", "AM", "USB", "LSB", "CW")
    check_vfo, refusal = "0\n", "RPRT 1\n"

    def __init__(self):
        self.hz, self.mode, self.passband_hz = 100_000_000, "AM", 10_000

    def __call__(self, line):
        match line.split():
            case ["\\chk_vfo"]:
                return self.check_vfo
            case ["f"]:
                return f"{self.hz}\n"
            case ["m"]:
                return self.mode_reply()
            case ["F", hz]:
                self.hz = int(hz)
            case ["M", mode, passband_hz] if mode in self.modes:
                self.mode, self.passband_hz = mode, self.passband_for(int(passband_hz))
            case _:
                return self.refusal
        return "RPRT 0\n"

    def mode_reply(self):
        return f"{self.mode}\n{self.passband_hz}\n"

    def passband_for(self, asked_hz):
        return asked_hz if asked_hz > 0 else 10_000


class SdrPlusPlus(Gqrx):
    check_vfo = "CHKVFO 0\n"


class SdrAngel(Gqrx):
    """It refuses twice, gives its mode on one line, has no CW, and takes a passband of 0 Hz."""

    modes = ("FM", "WFM", "AM", "USB", "LSB")
    check_vfo = refusal = "RPRT -4\nRPRT -4\n"

    def mode_reply(self):
        return f"{self.mode} {self.passband_hz}\n"

    def passband_for(self, asked_hz):
        return asked_hz if asked_hz >= 0 else 10_000
