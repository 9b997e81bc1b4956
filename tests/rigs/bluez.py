"""As much of BlueZ as bleak uses, on a private bus, in front of a bumble central."""

import asyncio
import uuid

from bumble.core import AdvertisingData
from bumble.device import Peer
from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

ADAPTER = "/org/bluez/hci0"
MANAGER = "org.freedesktop.DBus.ObjectManager"
FLAGS = {0x02: "read", 0x04: "write-without-response", 0x08: "write", 0x10: "notify"}
SIGNATURES = {
    **dict.fromkeys(("Powered", "Connected", "ServicesResolved", "Paired", "Primary"), "b"),
    **dict.fromkeys(("Address", "Name", "Alias", "UUID"), "s"),
    **dict.fromkeys(("Adapter", "Device", "Service"), "o"),
    **dict.fromkeys(("Roles", "UUIDs", "Flags"), "as"),
    **{"RSSI": "n", "MTU": "q", "Value": "ay"},
}


def _variants(properties):
    return {name: Variant(SIGNATURES[name], value) for name, value in properties.items()}


def _text(bumble_uuid):
    return str(uuid.UUID(bytes=bumble_uuid.to_bytes(force_128=True)[::-1]))


def _path(address):
    return f"{ADAPTER}/dev_{address.to_string(False).replace(':', '_')}"


class BlueZ:
    """`mtu` is what the central asks for on its next connection."""

    def __init__(self, central):
        self.mtu = 247
        self._central = central
        self._objects = {}
        self._addresses = {}
        self._connections = {}
        self._characteristics = {}
        self._calls = set()

    async def start(self, bus_address):
        self._bus = await MessageBus(bus_address=bus_address).connect()
        self._add(ADAPTER, "Adapter1", Powered=True, Roles=["central"], Address="00:00:00:00:00:01")
        self._central.on("advertisement", self._heard)
        self._central.on("connection", self._connected)
        self._bus.add_message_handler(self._called)
        await self._bus.request_name("org.bluez")

    async def stop(self):
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()

    def _add(self, path, interface, **properties):
        self._objects[path] = {f"org.bluez.{interface}": _variants(properties)}
        body = [path, self._objects[path]]
        self._bus.send(Message.new_signal("/", MANAGER, "InterfacesAdded", "oa{sa{sv}}", body))

    def _change(self, path, **properties):
        ((interface, known),) = self._objects[path].items()
        known.update(changed := _variants(properties))
        signal = "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as"
        self._bus.send(Message.new_signal(path, *signal, [interface, changed, []]))

    def _heard(self, advertisement):
        address, path = advertisement.address.to_string(False), _path(advertisement.address)
        self._addresses[path] = advertisement.address
        if path in self._objects:
            self._change(path, RSSI=-60)
            return
        data = advertisement.data
        name = data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        services = data.get(AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS) or []
        self._add(
            path,
            "Device1",
            **{"Address": address, "Name": name, "Alias": name, "Adapter": ADAPTER, "RSSI": -60},
            **{"Connected": False, "ServicesResolved": False, "Paired": False},
            UUIDs=[_text(service) for service in services],
        )

    def _called(self, message):
        if message.message_type != MessageType.METHOD_CALL:
            return False
        call = asyncio.ensure_future(self._answer(message))
        self._calls.add(call)
        call.add_done_callback(self._calls.discard)
        return True

    async def _answer(self, message):
        try:
            result = await asyncio.wait_for(self._do(message.member, message.path, message.body), 3)
            reply = Message.new_method_return(message, *(result or ()))
        except (Exception, asyncio.CancelledError) as error:  # bumble cancels on a disconnection
            reply = Message.new_error(message, "org.bluez.Error.Failed", repr(error))
        if self._bus.connected:
            self._bus.send(reply)

    async def _do(self, member, path, body):
        match member:
            case "GetManagedObjects":
                return "a{oa{sa{sv}}}", [self._objects]
            case "StartDiscovery":
                await self._central.start_scanning()
            case "StopDiscovery":
                await self._central.stop_scanning()
            case "Connect":
                await self._connect(path)
            case "Disconnect" if path in self._connections:
                await self._connections[path].disconnect()
            case "WriteValue":
                await self._characteristics[path].write_value(bytes(body[0]), with_response=True)
            case "StartNotify":
                await self._characteristics[path].subscribe(lambda v: self._change(path, Value=v))
        return None

    async def _connect(self, path):
        connection = await self._central.connect(self._addresses[path], timeout=2)
        self._change(path, Connected=True)
        peer = Peer(connection)
        mtu = await peer.request_mtu(self.mtu)
        for service in await peer.discover_services():
            parent = f"{path}/service{service.handle:04x}"
            self._add(parent, "GattService1", UUID=_text(service.uuid), Device=path, Primary=True)
            for found in await service.discover_characteristics():
                child = f"{parent}/char{found.handle:04x}"
                self._characteristics[child] = found
                flags = [name for bit, name in FLAGS.items() if found.properties & bit]
                self._add(
                    child,
                    "GattCharacteristic1",
                    **{"UUID": _text(found.uuid), "Service": parent, "MTU": mtu, "Flags": flags},
                    Value=b"",
                )
        self._change(path, ServicesResolved=True)

    def _connected(self, connection):
        """Even after `Connect` has timed out, on a busy machine: `Disconnect` must find it."""
        path = _path(connection.peer_address)
        self._connections[path] = connection
        connection.on("disconnection", lambda _: self._disconnected(path))

    def _disconnected(self, path):
        del self._connections[path]
        for child in [child for child in self._characteristics if child.startswith(path)]:
            del self._characteristics[child]
        self._change(path, Connected=False, ServicesResolved=False)
