"""Drives the wizard through Flask's test client, sending each form back as a browser would."""

import io
import tomllib
import zipfile
from html.parser import HTMLParser
from typing import ClassVar

import tomli_w
from jinja2 import BytecodeCache
from werkzeug.datastructures import MultiDict

from noria.app.wizard.server import create_app


def small_case(**tables):
    """A generator for a constant load, over two days."""
    return {
        "format": 1,
        "name": "Small",
        "currency": "EUR",
        "time": {"hours": 48},
        "demand": {"electricity_kw": 100},
        "generator": {
            "diesel": {"capacity_kw": 150, "fuel_per_kwh": 0.25, "fuel_price": 1, "capex_per_kw": 500}
        },
    } | tables


def load_csv(hours=48):
    """Two columns without times: a town that takes 60 to 83 kW by the hour of the day, and a 5 kW port."""
    return ("Town (kW),Port (kW)\n" + "".join(f"{60 + hour % 24},5\n" for hour in range(hours))).encode()


class Page(HTMLParser):
    """What a page would post, what its menus offer, and the problem shown beside each field."""

    def __init__(self, html):
        super().__init__()
        self.html, self._texts = html, []
        self.fields, self.menus, self.problems, self.ids, self.tags = MultiDict(), {}, {}, [], set()
        self._names, self._menu, self._area, self._problem = {}, None, None, None
        self.hidden, self.links = set(), []
        self.feed(html)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        name, identity = attributes.get("name"), attributes.get("id")
        self.tags.add(tag)
        self.links += [attributes["href"]] if tag == "a" else []
        if identity:
            self.ids.append(identity)
            self.hidden |= {identity} if "hidden" in attributes else set()
            self._names[identity] = name
        if tag == "input" and name and attributes.get("type") != "file":
            if attributes.get("type") != "checkbox" or "checked" in attributes:
                self.fields.add(name, attributes.get("value", "on"))
        elif tag == "textarea":
            self._area, self.fields[name] = name, ""
        elif tag == "select":
            self._menu, self.menus[name] = name, []
        elif tag == "option" and self._menu:
            self.menus[self._menu].append(attributes["value"])
            if "selected" in attributes or self._menu not in self.fields:
                self.fields[self._menu] = attributes["value"]
        elif identity and identity.endswith("-wrong"):
            self._problem = self._names.get(identity.removesuffix("-wrong")) or identity

    def handle_endtag(self, tag):
        self._menu = None if tag == "select" else self._menu
        self._area = None if tag == "textarea" else self._area
        self._problem = None if tag == "div" else self._problem

    def handle_data(self, data):
        self._texts.append(data)
        if self._area:
            self.fields[self._area] += data
        if self._problem:
            self.problems[self._problem] = self.problems.get(self._problem, "") + data


class Compiled(BytecodeCache):
    """Saves each new wizard from compiling the templates again."""

    kept: ClassVar = {}

    def load_bytecode(self, bucket):
        bucket.code = self.kept.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self.kept[bucket.key, bucket.checksum] = bucket.code


class Visitor:
    def __init__(self):
        self.app = create_app()
        self.app.jinja_env.bytecode_cache = Compiled()
        self.client = self.app.test_client()

    def _arrive(self, response):
        self.status, self.page = response.status_code, Page(response.text)
        self.path = response.request.full_path.rstrip("?")
        return self.page

    def get(self, path):
        return self._arrive(self.client.get(path, follow_redirects=True))

    def post(self, path, data):
        return self._arrive(
            self.client.post(path, data=data, content_type="multipart/form-data", follow_redirects=True)
        )

    def example(self, name):
        return self.post("/", {"example": name})

    def send(self, files):
        return self.post(
            "/", {"upload": "yes", "files": [(io.BytesIO(data), name) for name, data in files.items()]}
        )

    def open(self, document, files=None):
        return self.send({"case.toml": tomli_w.dumps(document).encode(), **(files or {})})

    def press(self, button, typed=None, files=None):
        data = self.page.fields.copy()
        for name, text in (typed or {}).items():
            assert name in data, f"the page has no field {name}"
            data.setlist(name, text if isinstance(text, list) else [text])
        for field, (name, content) in (files or {}).items():
            data[f"{field}:upload"] = (io.BytesIO(content), name)
        data["do"] = button
        return self.post(self.path, data)

    def wait(self):
        """The result of the job that is running, once the page shows it."""
        assert self.draft.job.finished.wait(300)
        self.get(self.path.partition("?")[0])
        return self.draft.job.result

    @property
    def step(self):
        return self.path.partition("?")[0].split("/")[3]

    @property
    def draft(self):
        return self.app.extensions["drafts"].get(self.path.split("/")[2])

    def download(self, what="case"):
        return self.client.get(f"/case/{self.draft.token}/download/{what}")

    def document(self):
        """The case as it is downloaded."""
        content = self.download().data
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            content = archive.read(archive.namelist()[0])
        return tomllib.loads(content.decode())


def unpacked(content, folder):
    """Save a download in `folder`, as a user would, and return the case file."""
    if content.startswith(b"PK"):
        zipfile.ZipFile(io.BytesIO(content)).extractall(folder)
    else:
        (folder / "case.toml").write_bytes(content)
    (case,) = folder.glob("*.toml")
    return case
