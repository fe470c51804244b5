"""A server of the UM-Bridge protocol, written apart from our module, with a fault of choice.

Usage: faulty.py FAULT [ARGUMENT]. It returns its state, and has its fault at durations above 1,
or above 0 if the argument is "always".
"""

import http.server
import json
import os
import signal
import subprocess
import sys
import threading
import time

FAULT = sys.argv[1]
LONGEST_SOUND_RUN = 0 if sys.argv[2:] == ["always"] else 1
REPLIES = {
    "nan": b'{"output": [[NaN, 1.0]]}',
    "infinity": b'{"output": [[1.0, -Infinity]]}',
    "size": b'{"output": [[1.0]]}',
    "broken": b'{"output": [[1.0, 2',
    "shape": b'{"output": {"a": [1, 2]}}',
    "deep": b"[" * 500000,
    "numbers": b'{"output": [[123456789012345678901234567890, 1E+2]], "note": "NaN \\" ["}',
    "raises": b'{"error": {"type": "Raised", "message": "ValueError: too long\\u001b[2J"}}',
}
lock = threading.Lock()
in_flight = [0, 0]  # now, and at most


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, format: str, *args: object) -> None:
        pass

    def send(self, body: bytes, status: int = 200) -> None:
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        if status == 307:
            self.send_header("Location", "/Elsewhere")
        self.end_headers()
        self.wfile.write(body)

    def send_for_ever(self, piece: bytes, pause: float) -> None:
        self.send_response(200)
        self.send_header("Connection", "close")
        self.end_headers()
        while True:
            self.wfile.write(piece)
            time.sleep(pause)

    def do_GET(self) -> None:
        version = "1.0" if FAULT == "numbers" else 1.0
        self.send(json.dumps({"protocolVersion": version, "models": ["forward"]}).encode())

    def count(self) -> list[float]:
        with lock:
            in_flight[0] += 1
            in_flight[1] = max(in_flight)
        time.sleep(0.1)
        with lock:
            in_flight[0] -= 1
        return [in_flight[1], 0]

    def run(self, state: list[float]) -> None:
        if FAULT in REPLIES:
            self.send(REPLIES[FAULT], 500 if FAULT == "raises" else 200)
        elif FAULT == "crash":
            print("my last words")
            os.kill(os.getpid(), signal.SIGKILL)
        elif FAULT == "trouble":
            print("my last words")
            time.sleep(0.1)
            self.send(b"Internal Server Error", 500)
        elif FAULT == "hang":
            print("my last words")
            time.sleep(1000)
        elif FAULT == "endless":
            self.send_for_ever(b"[1.0, " * 10000, 0)
        elif FAULT == "drip":
            self.send_for_ever(b" ", 0.01)
        elif FAULT == "redirect":
            self.send(b"", 307)
        else:
            self.send(json.dumps({"output": [self.count() if FAULT == "slow" else state]}).encode())

    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path == "/InputSizes":
            self.send(b'{"inputSizes": [2, 1, 2]}')
        elif self.path == "/OutputSizes":
            self.send(b'{"outputSizes": [2]}')
        elif self.path == "/ModelInfo":
            self.send(b'{"support": {"Evaluate": true}}')
        elif self.path == "/Evaluate" and request["input"][2][0] > LONGEST_SOUND_RUN:
            self.run(request["input"][0])
        else:
            self.send(json.dumps({"output": [request["input"][0]]}).encode())


class Server(http.server.ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, request: object, client_address: object) -> None:
        pass


if FAULT == "exit":
    sys.exit("my last words")
if FAULT == "mute":
    time.sleep(1000)
if FAULT == "words":
    sys.exit(repr(sys.argv[2:]))
if FAULT == "hang" and len(sys.argv) > 2:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    child = subprocess.Popen(["sleep", "1000"])
    with open(sys.argv[2], "w") as file:
        print(os.getpid(), child.pid, file=file)
Server(("127.0.0.1", int(os.environ["PORT"])), Handler).serve_forever()
