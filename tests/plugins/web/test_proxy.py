"""The docs' nginx example, run as it is printed but for its ports and files."""

import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager

import httpx

from tests.support.dummies import until
from tests.support.project import code_in, missing
from tests.support.web import TOKEN, is_closed
from tracker_plugins.web.tokens import Tokens

NAME = "station.example.org"


@contextmanager
def nginx(folder, port, upstream_port):
    program = shutil.which("nginx") or shutil.which("/usr/sbin/nginx") or missing("nginx")
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    files = f"-keyout station.key -out station.pem -subj /CN={NAME}"
    openssl = shutil.which("openssl") or missing("openssl")
    subprocess.run([openssl, *f"{request} {files}".split()], cwd=folder, check=True)
    server = code_in("guides/dashboard.md", "nginx")[0]
    server = server.replace(":8750", f":{upstream_port}").replace(" 443", f" 127.0.0.1:{port}")
    # Its own folders are root's.
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid pid; error_log error.log; events {}"
        f"http {{ access_log access.log; {temporary} {server.replace('/etc/ssl/', '')} }}"
    )
    with subprocess.Popen(
        [program, "-p", folder, "-c", "nginx.conf", "-e", "error.log"]
    ) as process:
        try:
            until(lambda: not is_closed(f"https://127.0.0.1:{port}"))
            yield
        finally:
            process.terminate()


def test_behind_nginx_the_token_is_needed_and_never_logged(stocked, serve, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    origin, secret = f"https://{NAME}:{port}", Tokens(TOKEN).calendar
    web, signed = serve(public_url=origin), {"Authorization": f"Bearer {TOKEN}"}
    with nginx(tmp_path, port, web.port):
        trust = ssl.create_default_context(cafile=tmp_path / "station.pem")
        trust.check_hostname = False
        options = {"verify": trust, "trust_env": False, "headers": {"Host": f"{NAME}:{port}"}}
        with httpx.Client(base_url=f"https://127.0.0.1:{port}", timeout=60, **options) as client:
            assert client.get("/api/v1/stations").status_code == 401
            longest = {
                "station": ["tokyo"] * 100,
                "sat": ["CUBESAT XI-IV (CO-57)" + " " * 99] * 100,
            }
            assert client.get("/api/v1/passes", params=longest, headers=signed).status_code == 200
            from_page = signed | {"Origin": origin}
            booked = client.post("/api/v1/contacts/book", json={"sat": "twin"}, headers=from_page)
            assert booked.json()["state"] == "booked"
            with client.stream("GET", "/api/v1/events/stream", headers=signed) as stream:
                assert next(stream.iter_lines()) == "event: tick"
            assert "TWIN" in client.get(f"/calendar.ics?token={secret}").text
            web.stop()
            assert client.get(f"/calendar.ics?token={secret}").status_code == 502
    logs = (tmp_path / "access.log").read_text() + (tmp_path / "error.log").read_text()
    assert "/api/v1/stations" in logs
    assert secret not in logs
