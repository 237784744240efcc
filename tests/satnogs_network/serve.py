"""Runs in the server's own environment: makes its database, fills it, and serves on loopback.

Its argument is the JSON of the users' tokens and of the stations. It prints its port when ready.
"""

import json
import sys
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIServer, make_server

import django
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.utils.timezone import now


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


def fill(tokens, stations):
    from network.base.models import Antenna, AntennaType, FrequencyRange, Station
    from network.users.models import User
    from rest_framework.authtoken.models import Token

    users = {
        name: User.objects.create(username=name, email=f"{name}@example.org") for name in tokens
    }
    Token.objects.all().delete()
    for name, key in tokens.items():
        Token.objects.create(user=users[name], key=key)
    for fields in stations:
        seen = now() if fields.pop("is_connected", True) else None
        fields |= {"owner": users[fields["owner"]], "last_seen": seen, "testing": False}
        yagi = AntennaType.objects.get_or_create(name="Yagi")[0]
        antenna = Antenna.objects.create(
            antenna_type=yagi, station=Station.objects.create(**fields)
        )
        FrequencyRange.objects.create(antenna=antenna, min_frequency=430e6, max_frequency=440e6)


if __name__ == "__main__":
    django.setup()
    call_command("migrate", verbosity=0)
    fill(**json.loads(sys.argv[1]))
    server = make_server("127.0.0.1", 0, get_wsgi_application(), Server)
    print(server.server_port, flush=True)
    server.serve_forever()
