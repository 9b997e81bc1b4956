"""Chromium's Bluetooth emulation, with the real firmware at the other end.

The chooser, connections, discovery, writes and subscriptions go through the browser's own Web
Bluetooth. Its emulation cannot send a notification, so a script raises that one event by hand.
"""

import base64
import socket
import struct
import time
from contextlib import suppress

from myostride_shared.protocol import BLE_FROM_POD, BLE_SERVICE, BLE_TO_POD
from tests.host.web.browser import TIMEOUT_MS

NOTIFICATIONS = """
const subscribed = {};
const { startNotifications } = BluetoothRemoteGATTCharacteristic.prototype;
BluetoothRemoteGATTCharacteristic.prototype.startNotifications = function () {
  return startNotifications.call((subscribed[this.service.device.name] = this));
};
const { now } = Date;
let slept_ms = 0;
Date.now = () => now() + slept_ms;
window.notify = (name, packets, late_ms = 0) => {
  slept_ms += late_ms;
  if (!subscribed[name]) return; // as on a radio, what is sent before that is lost
  for (const hex of packets) {
    const value = new DataView(Uint8Array.fromHex(hex).buffer);
    Object.defineProperty(subscribed[name], "value", { value, configurable: true });
    subscribed[name].dispatchEvent(new Event("characteristicvaluechanged"));
  }
};
"""


def _standard(number):
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


class Device:
    """Has one service, whose first characteristic notifies. `packets` wait to be notified."""

    def __init__(self, name, service, characteristics):
        self.name, self.service, self.characteristics = name, service, characteristics
        self.packets = []
        self.in_range = True

    def connected(self):
        pass

    def disconnected(self):
        pass

    def poll(self):
        pass


class Strap(Device):
    def __init__(self):
        super().__init__("strap", _standard(0x180D), {_standard(0x2A37): "notify"})


class PodRadio(Device):
    """The socket that the firmware's BLE code talks to. `drop` loses that many notifications."""

    def __init__(self, pod_id, path, mtu):
        super().__init__(
            f"myostride-{pod_id}", BLE_SERVICE, {BLE_FROM_POD: "notify", BLE_TO_POD: "write"}
        )
        self.path, self.mtu, self.drop = path, mtu, 0
        self._listener = socket.create_server(str(path), family=socket.AF_UNIX)
        self._firmware, self._heard = None, b""
        self._advertising = self._wanted = False
        self._written = []

    def accept(self):
        self._firmware, _ = self._listener.accept()

    def close(self):
        self._listener.close()
        self._firmware.close()

    def connected(self):
        self.disconnected()
        self._wanted = True

    def disconnected(self):
        self.packets, self._written, self._wanted = [], [], False
        if not self._advertising:
            self._tell(b"D")

    def hold_button(self, seconds):
        self._tell(b"B", struct.pack("<H", 1000 * seconds))

    def write(self, data):
        self._written.append(data)

    def poll(self):
        with suppress(BlockingIOError):
            self._heard += self._firmware.recv(1 << 16, socket.MSG_DONTWAIT)
        while len(self._heard) >= (end := 3 + int.from_bytes(self._heard[1:3], "little")):
            kind, payload, self._heard = self._heard[:1], self._heard[3:end], self._heard[end:]
            if kind == b"A":
                self._advertising = True
            elif kind == b"N" and self.drop:
                self.drop -= 1
            elif kind == b"N" and self.in_range and not self._wanted:
                self.packets.append(payload[: self.mtu - 3])
        if self._wanted and self._advertising:
            self._wanted = self._advertising = False
            self._tell(b"C", struct.pack("<H", self.mtu))
        while self._written and not self._wanted:
            self._tell(b"W", self._written.pop(0))

    def _tell(self, kind, payload=b""):
        self._firmware.sendall(struct.pack("<cH", kind, len(payload)) + payload)


class Air:
    """The browser's emulated adapter. Nothing moves on it except during `until`."""

    def __init__(self, browser):
        self._session = browser.new_browser_cdp_session()
        self._devices, self._owners, self._events = {}, {}, []
        for name in ("gatt", "characteristic"):
            self._session.on(
                f"BluetoothEmulation.{name}OperationReceived", lambda e: self._events.append(e)
            )
        self._send("enable", state="powered-on", leSupported=True)

    def close(self):
        self._send("disable")

    def reload(self, page):
        """The emulation ends with the page, so it is set up again. Pods see their client go."""
        devices, self._devices = self._devices.values(), {}
        self._send("disable")
        page.reload()
        self._events.clear()
        self._send("enable", state="powered-on", leSupported=True)
        for device in devices:
            device.disconnected()
            self.add(device)

    def add(self, device):
        address = f"09:09:09:09:09:{len(self._devices):02}"
        self._devices[address] = device
        device.address = address
        known = {"manufacturerData": [], "knownServiceUuids": [device.service]}
        self._send("simulatePreconnectedPeripheral", address=address, name=device.name, **known)
        self._add_service(device)
        return device

    def _add_service(self, device):
        service = self._send("addService", address=device.address, serviceUuid=device.service)
        for uuid, ability in device.characteristics.items():
            added = self._send(
                "addCharacteristic", characteristicUuid=uuid, properties={ability: True}, **service
            )
            self._owners[added["characteristicId"]] = device
            if ability == "notify":
                self._send("addDescriptor", descriptorUuid=_standard(0x2902), **added)

    def choose(self, page, button, device):
        """Press a button, and pick `device` in the chooser that opens, or close it for None."""
        session, prompts = page.context.new_cdp_session(page), []
        session.on("DeviceAccess.deviceRequestPrompted", lambda prompt: prompts.append(prompt))
        session.send("DeviceAccess.enable")
        page.get_by_role("button", name=button).click()

        if device is None:
            session.send(
                "DeviceAccess.cancelPrompt", {"id": self.until(page, lambda: prompts)[0]["id"]}
            )
            return session.detach()

        def offered():
            found = (
                (p["id"], d["id"])
                for p in prompts
                for d in p["devices"]
                if device.address == d["id"]
            )
            return next(found, None)

        prompt, chosen = self.until(page, offered)
        session.send("DeviceAccess.selectPrompt", {"id": prompt, "deviceId": chosen})
        return session.detach()

    def cut(self, device):
        """Take a pod out of range, until its `in_range` is set again."""
        device.in_range = False
        device.disconnected()
        self._send("simulateGATTDisconnection", address=device.address)
        self._owners = {key: owner for key, owner in self._owners.items() if owner is not device}
        self._add_service(device)  # the emulation forgets it

    def until(self, page, wanted):
        """Carry traffic until a text is on the page, or a function returns something."""
        done = wanted if callable(wanted) else lambda: wanted in page.inner_text("body")
        deadline_s = time.monotonic() + TIMEOUT_MS / 1000
        while not (result := done()):
            assert time.monotonic() < deadline_s, (wanted, page.inner_text("body"))
            while self._events:
                self._answer(self._events.pop(0))
            for device in self._devices.values():
                if device.packets:
                    packets, device.packets = [packet.hex() for packet in device.packets], []
                    page.evaluate("([name, all]) => notify(name, all)", [device.name, packets])
            page.wait_for_timeout(25)
            for device in self._devices.values():
                device.poll()
        return result

    def _answer(self, event):
        if "address" in event:
            device = self._devices[event["address"]]
            if event["type"] == "connection" and device.in_range:
                device.connected()
            self._send("simulateGATTOperationResponse", **event, code=0 if device.in_range else 8)
        elif event["characteristicId"] in self._owners:  # and not asked just before a `cut`
            if event["type"] == "write":
                self._owners[event["characteristicId"]].write(base64.b64decode(event["data"]))
            answer = {key: event[key] for key in ("characteristicId", "type")}
            self._send("simulateCharacteristicOperationResponse", **answer, code=0)

    def _send(self, method, **parameters):
        return self._session.send(f"BluetoothEmulation.{method}", parameters)
