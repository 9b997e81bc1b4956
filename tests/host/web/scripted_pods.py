"""A test's hands on the pods of scripted_pods.js."""

from pathlib import Path

_SCRIPT = Path(__file__).with_suffix(".js")


class ScriptedPods:
    def __init__(self, scripts):
        self.scripts, self.page = scripts, scripts.page
        self.page.evaluate(_SCRIPT.read_text(encoding="utf-8"))

    def add(self, pod_id, log=None, *, running=False, synced=False, **faults):
        self.scripts.pair(pod_id, "")
        self.page.evaluate("(id) => void (pods[id] = new ScriptedPod(id))", pod_id)
        self.set(pod_id, **faults)
        if log:
            self.hold(pod_id, log, running=running, synced=synced)

    def set(self, pod_id, **fields):
        self.page.evaluate("([id, all]) => void Object.assign(pods[id], all)", [pod_id, fields])

    def hold(self, pod_id, log, *, running=False, synced=False):
        how = {"open": running, "synced": synced}
        self.page.evaluate("([id, ...all]) => pods[id].hold(...all)", [pod_id, log.hex(), how])

    def connect(self, pod_id, link="live"):
        self.page.evaluate("(id) => connect(pods[id])", pod_id)
        self.await_link(pod_id, link)

    def leave(self, pod_id, link):
        self.page.evaluate("(id) => pods[id].leave()", pod_id)
        self.await_link(pod_id, link)

    def await_link(self, pod_id, link):
        self.until(f"followers.get('{pod_id}')?.state.link === '{link}'")

    def until(self, condition):
        """The pods go on reporting meanwhile."""
        reporting = "Object.values(pods).forEach((pod) => pod.report())"
        self.page.wait_for_function(f"() => ({reporting}, {condition})")

    def disconnect(self):
        self.scripts.call("app/pods", "disconnectPods")

    def press(self, screen, label):
        """Press a button, and return the questions that it asked. Each is answered yes."""
        self.page.evaluate("window.asked = []; void (confirm = (text) => asked.push(text))")
        self.page.click(f"nav >> text={screen}")
        self.page.get_by_role("button", name=label).click()
        self.until("!document.querySelector('[aria-busy=true]')")
        return self.page.evaluate("asked")
