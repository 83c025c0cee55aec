"""A client that speaks the protocol byte by byte, for what drivers never send."""

import socket
import struct


def message(kind, body=b""):
    return kind + struct.pack("!I", len(body) + 4) + body


def startup(version=3 << 16, **parameters):
    pairs = b"".join(f"{name}\0{value}\0".encode() for name, value in parameters.items())
    return message(b"", struct.pack("!I", version) + pairs + b"\0")


def query(text):
    return message(b"Q", text.encode() + b"\0")


def parse(text, name=""):
    return message(b"P", f"{name}\0{text}\0".encode() + b"\0\0")


def bind(*values, statement="", portal=""):
    encoded = b"".join(struct.pack("!I", len(value)) + value for value in values)
    names = f"{portal}\0{statement}\0".encode()
    return message(b"B", names + struct.pack("!HH", 0, len(values)) + encoded + b"\0\0")


def execute(portal="", limit=0):
    return message(b"E", portal.encode() + b"\0" + struct.pack("!I", limit))


def describe(portal):
    return message(b"D", b"P" + portal.encode() + b"\0")


def close(portal):
    return message(b"C", b"P" + portal.encode() + b"\0")


SYNC = message(b"S")


class RawClient:
    def __init__(self, server, log_in=True):
        self.socket = socket.create_connection(("127.0.0.1", server.port), timeout=60)
        self._input = self.socket.makefile("rb")
        if log_in:
            assert self.exchange(startup(user="tine"))[-1] == "Z:I"

    def close(self):
        self._input.close()
        self.socket.close()

    def exchange(self, *messages):
        """Sends, and summarises the answers up to ReadyForQuery or the connection's end."""
        self.socket.sendall(b"".join(messages))
        answers = []
        while not answers or not answers[-1].startswith(("Z", "closed")):
            answers.append(self.receive())
        return answers

    def receive(self):
        try:
            head = self._input.read(5)
        except ConnectionResetError:
            head = b""
        if len(head) < 5:
            return "closed"
        kind, body = head[:1].decode(), self._input.read(struct.unpack("!I", head[1:])[0] - 4)
        if kind == "E":
            fields = {field[:1]: field[1:].decode() for field in body.split(b"\0") if field}
            return f"{fields[b'S']}:{fields[b'C']}"
        if kind == "D":
            return "D:" + body[6:].decode()
        if kind in "CZ":
            return kind + ":" + body.rstrip(b"\0").decode()
        return kind
