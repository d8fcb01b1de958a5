import gc
from pathlib import Path
from uuid import uuid4

import pytest

gc.set_threshold(50_000, 3, 3)  # As the command line does: the libraries make a great many objects that stay.


@pytest.fixture(scope="session")
def shared():
    """The folder of real files beside the checkout, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the folder of real data files is not beside this checkout")
    return folder


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """Keeps what a test caches apart from the user's cache and from other tests'."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def noria_command(capsys):
    """Runs the command line in this process. Returns its exit status, standard output and standard error."""
    from noria.app.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def no_real_services(monkeypatch):
    """A test that downloads without the stand-in is refused, since these are no addresses."""
    for service in ("PVGIS", "NASA_POWER", "OPEN_METEO", "GEOCODER"):
        monkeypatch.setenv(f"NORIA_{service}_URL", "none")


@pytest.fixture
def stand_in(monkeypatch, tmp_path):
    """Local weather services in place of the real ones, in June 2024, in an empty folder.

    The waits between tries are listed in `waits`, and not spent.
    """
    from datetime import date
    from types import SimpleNamespace

    from tests.downloads.stand_in import StandIn

    server = StandIn()
    server.waits = []
    for variable, address in (server.addresses | {"no_proxy": "127.0.0.1"}).items():
        monkeypatch.setenv(variable, address)
    monkeypatch.setattr("noria.downloads.web.sleep", server.waits.append)
    monkeypatch.setattr("noria.downloads.record.date", SimpleNamespace(today=lambda: date(2024, 6, 1)))
    monkeypatch.chdir(tmp_path)
    yield server
    server.close()


@pytest.fixture(autouse=True)
def own_projects(tmp_path_factory, monkeypatch):
    """The folder of the wizard's projects, in place of the user's. It is made with the first project."""
    folder = tmp_path_factory.getbasetemp() / f"projects-{uuid4().hex}"
    monkeypatch.setenv("NORIA_PROJECTS", str(folder))
    return folder
