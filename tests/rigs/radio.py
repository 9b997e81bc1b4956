"""A virtual radio between unmodified bleak and the real firmware.

    bleak -> private D-Bus -> `bluez` -> bumble central ~ bumble peripheral -> socket -> firmware

The two bumble stacks do real ATT over a link in memory. Nothing here touches the system's bus.
"""

import asyncio
import os
import struct
import subprocess
import tempfile
import threading
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

from bumble.controller import Controller
from bumble.core import UUID, AdvertisingData
from bumble.device import Device
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

from myostride_shared.protocol import BLE_FROM_POD, BLE_SERVICE, BLE_TO_POD
from tests.rigs.bluez import BlueZ
from tests.rigs.tools import require_tool

DISCONNECT = object()


def _device(link, number):
    address = f"F0:00:00:00:00:{number:02X}"
    controller = Controller(address, link=link, public_address=address)
    return Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))


class Antenna:
    """One pod's radio; its firmware connects to the socket `path`.

    `tamper(packet, to_pod)` returns what arrives instead: bytes, None or DISCONNECT.
    """

    def __init__(self, device, path, call):
        self.path = path
        self.tamper = lambda packet, to_pod: packet
        self.longest_notification = 0
        self._device = device
        self._call = call
        self._connection = self._firmware = None
        self._announced = False
        self._tasks = set()

    def advertising(self):
        return self._device.is_advertising

    def hold_button(self, seconds):
        self._call(self._hold_button(seconds))

    def disconnect(self):
        self._call(self._disconnect())

    async def start(self):
        kinds, rights = Characteristic.Properties, Characteristic
        self._from_pod = Characteristic(BLE_FROM_POD, kinds.NOTIFY, rights.READABLE, b"")
        written = CharacteristicValue(write=self._written)
        to_pod = Characteristic(BLE_TO_POD, kinds.WRITE, rights.WRITEABLE, written)
        self._device.add_service(Service(BLE_SERVICE, [to_pod, self._from_pod]))
        self._device.on("connection", self._connected)
        await self._device.power_on()
        self._server = await asyncio.start_unix_server(self._serve, self.path)

    async def stop(self):
        self._server.close()
        if self._firmware:
            self._firmware.close()

    async def _serve(self, reader, writer):
        self._firmware = writer
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                kind, size = struct.unpack("<cH", await reader.readexactly(3))
                payload = await reader.readexactly(size)
                if kind == b"A":
                    await self._advertise(payload)
                elif kind == b"N":
                    await self._notify(payload)
                elif kind == b"D":
                    await self._disconnect()
        writer.close()
        await self._disconnect()
        await self._device.stop_advertising()

    async def _advertise(self, name):
        service = UUID(BLE_SERVICE).to_bytes()
        listed = (AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS, service)
        named = (AdvertisingData.COMPLETE_LOCAL_NAME, name)
        await self._device.start_advertising(
            advertising_data=bytes(AdvertisingData([listed, named])),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )

    async def _notify(self, packet):
        connection = self._connection
        if connection and self._announced:
            self.longest_notification = max(self.longest_notification, len(packet))
            packet = self.tamper(packet, False)
            if packet is DISCONNECT:
                await self._disconnect()
            elif packet:  # bumble cuts it to MTU - 3, as a real stack does
                await self._device.notify_subscriber(connection, self._from_pod, packet)
                await asyncio.sleep(0)

    def _written(self, connection, packet):
        if connection is not self._connection:  # bumble can hand on a write after its link has gone
            return
        if not self._announced:  # only now is the MTU settled
            self._announced = True
            self._tell(b"C", struct.pack("<H", connection.att_mtu))
        packet = self.tamper(bytes(packet), True)
        if packet is DISCONNECT:
            task = asyncio.ensure_future(self._disconnect())
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        elif packet:
            self._tell(b"W", packet)

    def _connected(self, connection):
        self._connection, self._announced = connection, False
        connection.on("disconnection", self._disconnected)

    def _disconnected(self, _reason):
        if not self._announced:
            self._tell(b"C", struct.pack("<H", 23))
        self._connection, self._announced = None, False
        self._tell(b"D")

    async def _disconnect(self):
        connection, self._connection = self._connection, None
        if connection:
            with suppress(Exception):  # the other end may be doing the same
                await asyncio.wait_for(connection.disconnect(), 2)

    async def _hold_button(self, seconds):
        self._tell(b"B", struct.pack("<H", round(1000 * seconds)))

    def _tell(self, kind, payload=b""):
        if not self._firmware.is_closing():
            self._firmware.write(struct.pack("<cH", kind, len(payload)) + payload)


class Air:
    """The radio as a whole. Set `bluez.mtu` for the next connection."""

    def __init__(self, folder, loop):
        self._folder = folder
        self._loop = loop
        self._antennas = []

    def antenna(self):
        return self.call(self._antenna())

    def call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(60)

    async def start(self, bus_address):
        self._link = LocalLink()
        central = _device(self._link, 0)
        await central.power_on()
        self.bluez = BlueZ(central)
        await self.bluez.start(bus_address)

    async def stop(self):
        for antenna in self._antennas:
            await antenna.stop()
        await self.bluez.stop()
        rest = asyncio.all_tasks() - {asyncio.current_task()}
        for task in rest:
            task.cancel()
        await asyncio.gather(*rest, return_exceptions=True)

    async def _antenna(self):
        number = len(self._antennas) + 1
        antenna = Antenna(_device(self._link, number), self._folder / f"pod{number}", self.call)
        self._antennas.append(antenna)
        await antenna.start()
        return antenna


@contextmanager
def virtual_radio():
    """While it lasts, bleak in this process and in its children uses this radio."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        address = f"unix:path={folder}/bus"
        options = "--session", "--nofork", "--print-address", f"--address={address}"
        command = [require_tool("dbus-daemon"), *options]
        bus = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        stack.callback(bus.terminate)
        bus.stdout.readline()
        stack.enter_context(patch.dict(os.environ, DBUS_SYSTEM_BUS_ADDRESS=address))

        loop = asyncio.new_event_loop()
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        stack.callback(loop.close)
        stack.callback(thread.join)
        stack.callback(loop.call_soon_threadsafe, loop.stop)

        air = Air(folder, loop)
        air.call(air.start(address))
        stack.callback(lambda: air.call(air.stop()))
        yield air
