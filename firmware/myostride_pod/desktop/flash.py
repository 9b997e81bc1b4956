"""A flash chip in a file, formatted and mounted as a board does it."""

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FOLDER = "/flash"
BLOCK = 4096
_COUNT, _SIZE, _ERASE = 4, 5, 6  # a block device's ioctl operations


class Flash:
    """Nothing is buffered, so killing the process is a power cut."""

    def __init__(self, file: "Any") -> None:
        self.file = file
        self._blocks = file.seek(0, 2) // BLOCK

    def readblocks(self, block: int, data: bytearray, offset: int = 0) -> None:
        self.file.seek(block * BLOCK + offset)
        self.file.readinto(data)

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> None:
        self.file.seek(block * BLOCK + offset)
        self.file.write(data)

    def ioctl(self, operation: int, block: int) -> int:
        if operation == _ERASE:
            self.writeblocks(block, b"\xff" * BLOCK)
        return self._blocks if operation == _COUNT else BLOCK if operation == _SIZE else 0


def mount(flash: "Any") -> None:
    lfs: Any = vfs.VfsLfs2
    try:
        filesystem = lfs(flash, progsize=256)
    except OSError:
        lfs.mkfs(flash, progsize=256)
        filesystem = lfs(flash, progsize=256)
    vfs.mount(filesystem, FOLDER)
