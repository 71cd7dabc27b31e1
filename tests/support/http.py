"""Forms to send, and problems to expect."""

import json

from .building import utah

BOUNDARY = "a-boundary-4e1f"
# A few bytes that take seconds, and spool 45 MB, at that path.
SLOW = utah((16000, 16000), 3)
SLOWER = "/convert?to=plan9&chan=r8g8b8"


def form(files, **fields):
    """Return the arguments for `Server.post`. Names may be bytes, and may repeat if `files` is a list."""
    parts = [(b'name="%s"' % name.encode(), str(value).encode()) for name, value in fields.items()]
    for name, data in files.items() if isinstance(files, dict) else files:
        parts.append((b'name="file"; filename="%s"' % (name if isinstance(name, bytes) else name.encode()), data))
    start = f"--{BOUNDARY}\r\nContent-Disposition: form-data; ".encode()
    body = (
        b"".join(start + head + b"\r\n\r\n" + data + b"\r\n" for head, data in parts) + f"--{BOUNDARY}--\r\n".encode()
    )
    return {"body": body, "Content_Type": f"multipart/form-data; boundary={BOUNDARY}"}


def problem(reply, status, code):
    """Check that the reply is that problem, and return it."""
    assert (reply.status, reply.headers["content-type"]) == (status, "application/problem+json"), reply.body[:300]
    document = json.loads(reply.body)
    assert (document["status"], document["code"]) == (status, code), document
    return document
