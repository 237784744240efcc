"""Routes that another plugin adds stand behind the same token and checks."""

from tests.support.web import TOKEN

ROUTES = """
from tracker import hookimpl

@hookimpl
def register_settings():
    return {"club": dict[str, str]}

@hookimpl
def register_routes(operations, settings):
    from fastapi import APIRouter

    router = APIRouter()

    @router.get("/stations")
    def stations(sat: str = "27848"):
        return [settings["club"]["name"], operations.satellite(sat)["norad_id"]]

    @router.post("/favourite")
    def favourite():
        return operations.set_satellite("twin", priority=9)["priority"]

    return [router]
"""
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def test_a_plugins_routes_are_served_described_and_guarded(stocked, serve, write):
    write(ROUTES, "home/plugins/club.py")
    write("[club]\nname = 'PI4'", "home/tracker.toml")
    client = serve().client
    assert client.get("/plugins/club/stations").json() == ["PI4", 27848]
    assert client.get("/plugins/club/stations?sat=nothing").json()["parameter"] == "sat"
    assert "/plugins/club/favourite" in client.get("/openapi.json").json()["paths"]

    assert client.post("/plugins/club/favourite").status_code == 401
    assert client.post("/plugins/club/favourite", headers=BEARER).json() == 9
    for header in ({"Origin": "http://elsewhere.example"}, {"Host": "elsewhere.example"}):
        assert client.get("/plugins/club/stations", headers=BEARER | header).status_code == 403
    oversized = client.post("/plugins/club/favourite", headers=BEARER, content="x" * 20_000)
    assert oversized.status_code == 413

    public = serve(public_url="https://station.example.org").client
    assert public.get("/plugins/club/stations").status_code == 401
    assert public.get("/plugins/club/stations", headers=BEARER).status_code == 200


def test_a_plugin_whose_routes_fail_does_not_stop_the_server(stocked, serve, write, caplog):
    write(ROUTES.replace("return [router]", "return ['/stations']"), "home/plugins/club.py")
    web = serve()
    assert "register_routes must return a list of APIRouter" in caplog.text
    assert web.get("stations") and web.client.get("/plugins/club/stations").status_code == 404
