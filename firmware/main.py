"""The pod: build the parts, wire them, run. Ctrl-C on the serial port gives the REPL.

However else this file ends, the board resets.
"""

import sys
import time

import machine

hardware = None
interrupted = False
try:
    try:
        from myostride_pod import heap_layout

        heap_layout.hold()
        from myostride_pod.hardware import Hardware

        hardware = Hardware()  # early, while the heap has room to align the DMA ring
        import bluetooth

        from myostride_pod import runtime, storage
        from myostride_pod.ble import BleLink
        from myostride_pod.pod import Pod
        from myostride_pod.usb import UsbLink

        pod = Pod(hardware)
        usb = UsbLink(pod, sys.stdin.buffer, sys.stdout.buffer)
        ble = [BleLink(pod, bluetooth, hardware.free_stranded)] if hardware.has_radio else []
        heap_layout.settle()
        runtime.run(pod, usb, *ble)
    except Exception as error:
        try:
            if hardware:
                hardware.quiet()  # which frees the ring, so that there is room to save the crash
                storage.save_crash(hardware.folder, error)
        finally:
            sys.print_exception(error)
            time.sleep(3)  # time for a Ctrl-C, should the fault come back at every boot
except KeyboardInterrupt:
    if hardware:
        hardware.quiet()
        hardware.stop_watchdog()
    interrupted = True
    raise
finally:
    if not interrupted:
        machine.reset()
