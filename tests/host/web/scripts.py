"""Calling the phone app's modules from a test."""

import base64
import json
import math
import re

_CALL = """async ([module, path, given]) => {
  const owner = await import(`./${module}.js`);
  const call = path.split(".").reduce((inner, name) => inner[name], owner);
  const made = (v) => (v?.upload ? new File([Uint8Array.fromBase64(v.data)], v.upload) : v);
  const result = await call(...given.map(made));
  if (!(result instanceof Blob)) return JSON.stringify(result ?? null);
  return JSON.stringify({ data: new Uint8Array(await result.arrayBuffer()).toBase64() });
}"""
_WIPE = """async () => {
  const { write } = await import("./app/database.js");
  await write((stores) => Object.values(stores).forEach((store) => store.clear()));
  (await import("./app/settings.js")).save({ runner: "", max_heart_rates: [], outbox: [] });
}"""


def as_file(name, data):
    return {"upload": name, "data": base64.b64encode(data).decode()}


class Scripts:
    def __init__(self, tab):
        self.tab, self.page = tab, tab.page

    def call(self, module, function, *values):
        return json.loads(self.page.evaluate(_CALL, [module, function, values]))

    def stored(self, method, *values):
        return self.call("app/stored-runs", f"storedRuns.{method}", *values)

    def upload(self, log):
        """The key of the log's run."""
        return self.stored("upload", as_file("run.log", log), {})["key"]

    def view(self, key):
        return self.stored("open", key)["view"]

    def exported(self, key, suffix, route=False):
        made = self.stored("exported", key, {"format": suffix, "file": "file"}, route)
        return base64.b64decode(made["data"])

    def pair(self, pod_id, runner):
        self.call("app/keys", "addKey", f"#pod={pod_id}&key={'ab' * 16}", runner)

    def wipe(self):
        self.page.evaluate(_WIPE)


def flat(value, path=""):
    """Each number, text and null in some JSON, by its path."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flat(inner, f"{path}/{key}")
    else:
        yield path, value


def differences(ours, hosts, ignored=()):
    """Where two views differ. The host rounds times to 10 ms, and the rest to four digits."""
    ours, hosts = dict(flat(ours)), dict(flat(hosts))

    def alike(path):
        a, b = ours.get(path, ...), hosts.get(path, ...)
        if not (isinstance(a, int | float) and isinstance(b, float)):
            return a == b
        is_time = re.search(r"_s(/\d+)?$", path)
        least = 0.011 if is_time or "/route/" in path else 1e-9
        return math.isclose(a, b, rel_tol=0 if is_time else 6e-4, abs_tol=least)

    paths = (path for path in ours | hosts if not any(part in path for part in ignored))
    return [(path, ours.get(path, ...), hosts.get(path, ...)) for path in paths if not alike(path)]
