"""Closing a listener resets the connections in its queue, and a proxy cannot tell those from a crash."""

import ctypes
import socket
import struct
import sys

_SO_ATTACH_FILTER = 26
# Classic BPF, over the TCP header: load its flags; if SYN is among them, drop the packet; else keep it.
_DROP_SYN = [(0x30, 0, 0, 13), (0x45, 0, 1, 0x02), (0x06, 0, 0, 0), (0x06, 0, 0, 0xFFFFFFFF)]


def stop_handshakes(listener: socket.socket) -> None:
    """Let the queue run empty. A caller that comes now is refused when it tries again, before it has sent a byte."""
    if sys.platform == "linux":
        program = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in _DROP_SYN))
        where = struct.pack("HP", len(_DROP_SYN), ctypes.addressof(program))
        listener.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, where)
