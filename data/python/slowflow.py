"""Makes a Python function a simulator for Slowflow.

    import math
    import slowflow

    def evolve(state, parameters, duration, seed):
        return [state[0] * math.exp(-parameters[0] * duration)]

    slowflow.serve(evolve, states=1, parameters=1)

The server speaks the UM-Bridge protocol 1.0, to programs on this computer only. One process reads
the requests and never calls the function. It forks workers that do, so a run that crashes or hangs
costs no more than that run.
"""

import asyncio
import contextlib
import ctypes
import dataclasses
import http
import json
import math
import multiprocessing.connection
import os
import re
import signal
import socket
import sys
import traceback
from collections.abc import Callable, Coroutine, Iterable
from typing import Any, NoReturn, Optional, SupportsFloat, Union

__all__ = ["serve"]

Vector = list[float]
Evolve = Callable[[Vector, Vector, float, int], Iterable[SupportsFloat]]
Jacobian = Callable[[Vector, Vector, float, int, Vector], Iterable[SupportsFloat]]
_Json = dict[str, Any]

_ADDRESS = "127.0.0.1"
_LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_DEFAULT_PORT = 4242  # UM-Bridge's custom
_READ_BYTES = 65536
_MAX_HEAD_BYTES = 16384
_BYTES_PER_NUMBER = 64  # A double takes at most 24. The rest allows for indented JSON.
_SPARE_BODY_BYTES = 65536  # for the keys, the name and a config
_QUOTED_FRAMES = 2  # of a traceback, in a reply
_MAX_MESSAGE_LENGTH = 2000
# How long a run may go on after its client has left, in seconds. Most then end by themselves, and
# their worker keeps what it has loaded or compiled.
_GRACE_TIME = 1.0
_PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>


def serve(
    evolve: Evolve,
    states: int = 2,
    parameters: int = 1,
    outputs: Optional[int] = None,
    name: str = "forward",
    jacobian: Optional[Jacobian] = None,
    processes: Optional[int] = None,
) -> None:
    """Answers requests on 127.0.0.1, at the port in PORT or else 4242, until interrupted.

    evolve(state, parameters, duration, seed) returns the state after that duration, as a list, a
    tuple or a NumPy array. It gets two lists of floats, a float and an int. The same arguments must
    give the same result, so all random numbers have to come from the seed.

    states, parameters: how many of each the document has.
    outputs: how many numbers evolve returns, if the document has "outputs".
    name: the model's name, as in the document.
    jacobian(state, parameters, duration, seed, direction): returns the derivative of evolve as the
        state moves in that direction. Without it, Slowflow takes differences.
    processes: how many runs may go on at once. The default is one for each core.
    """
    if not callable(evolve) or not (jacobian is None or callable(jacobian)):
        raise TypeError("serve() needs the functions themselves: write evolve, not evolve(...).")
    model = _Model(
        evolve=evolve,
        jacobian=jacobian,
        name=name,
        states=_count("states", states, 1),
        parameters=_count("parameters", parameters, 0),
        outputs=_count("outputs", states if outputs is None else outputs, 1),
    )
    processes = _count("processes", _cores() if processes is None else processes, 1)
    for stream in (sys.stdout, sys.stderr):
        # What a run prints should show at once, also through a pipe.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(line_buffering=True)
    with _listen() as listener:
        print(f"Serving “{name}” at http://{_ADDRESS}:{listener.getsockname()[1]}")
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_run_server(model, processes, listener))


def _count(name: str, value: int, least: int) -> int:
    if not hasattr(value, "__index__") or value < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, but is {value!r}.")
    return int(value)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _listen() -> socket.socket:
    port = os.environ.get("PORT") or str(_DEFAULT_PORT)
    try:
        return socket.create_server((_ADDRESS, int(port)))
    except (OSError, OverflowError, ValueError) as error:
        sys.exit(f"Cannot listen on port {port}: {error}. Set PORT to a free port.")


@dataclasses.dataclass
class _Failure(Exception):
    """An error reply. The details are printed and not sent. Workers send it pickled."""

    status: int
    kind: str
    message: str
    details: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Failure, dataclasses.astuple(self)


def _bad_request(message: str, status: int = http.HTTPStatus.BAD_REQUEST) -> _Failure:
    return _Failure(status, "InvalidInput", message)


def _unsupported(message: str, status: int = http.HTTPStatus.BAD_REQUEST) -> _Failure:
    return _Failure(status, "UnsupportedFeature", message)


def _failed_run(message: str, details: str = "", kind: str = "RunFailed") -> _Failure:
    """The protocol has no type for a run that fails while others may succeed."""
    return _Failure(http.HTTPStatus.INTERNAL_SERVER_ERROR, kind, message[:_MAX_MESSAGE_LENGTH],
                    details or message)


def _bad_result(message: str) -> _Failure:
    return _failed_run(message, kind="InvalidOutput")


# The user's functions


@dataclasses.dataclass
class _Run:
    state: Vector
    parameters: Vector
    duration: float
    seed: int
    direction: Optional[Vector] = None  # for the Jacobian


@dataclasses.dataclass
class _Model:
    evolve: Evolve
    jacobian: Optional[Jacobian]
    name: str
    states: int
    parameters: int
    outputs: int

    def compute(self, run: _Run) -> Vector:
        arguments = run.state, run.parameters, run.duration, run.seed
        try:
            if self.jacobian and run.direction:
                return self._checked("jacobian", self.jacobian(*arguments, run.direction))
            return self._checked("evolve", self.evolve(*arguments))
        except _Failure:
            raise
        except (Exception, SystemExit) as error:
            raise _describe_exception(error) from None

    def _checked(self, function: str, result: Iterable[SupportsFloat]) -> Vector:
        if not isinstance(result, Iterable) or isinstance(result, (str, bytes, dict, set)):
            raise _bad_result(f"{function} must return a list of numbers, but returned {result!r}.")
        values = [_finite(function, index, value) for index, value in enumerate(result)]
        if len(values) != self.outputs:
            raise _bad_result(f"{function} returned a list of length {len(values)}, but serve() "
                              f"was told to expect {self.outputs}.")
        return values


def _finite(function: str, index: int, value: Any) -> float:
    # NumPy lets float() drop an imaginary part, or unwrap a row of length 1.
    number = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(number, complex) or not hasattr(number, "__float__"):
        raise _bad_result(f"{function} returned {number!r} at index {index}, not a real number.")
    if not math.isfinite(number):
        raise _failed_run(f"{function} returned {number!r} at index {index}.")
    return float(number)


def _describe_exception(error: BaseException) -> _Failure:
    """The traceback without this module's frames: whole to be printed, and its end to be sent."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if frame.filename != __file__]
    places = [f"{os.path.basename(frame.filename)}, line {frame.lineno}: {frame.line}\n"
              for frame in report.stack[-_QUOTED_FRAMES:]]
    return _failed_run("".join([*places, *report.format_exception_only()]).rstrip(),
                       "".join(report.format()).rstrip())


# The processes that call them


class _Worker:
    """A forked process that does one run at a time."""

    def __init__(self, model: _Model, sockets: Iterable[int]) -> None:
        """sockets: the server's, which would stay open for as long as a copy does."""
        self._pipe, other_end = multiprocessing.connection.Pipe()
        server = os.getpid()
        self._pid = os.fork()
        if self._pid == 0:
            try:
                for descriptor in (*sockets, self._pipe.fileno()):
                    os.close(descriptor)
                self._end_with(server)
                self._work(model, other_end)
            finally:
                os._exit(1)
        other_end.close()

    @staticmethod
    def _end_with(server: int) -> None:
        # Ctrl+C reaches every process of a terminal. The server then ends its workers.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != server:
            os._exit(1)

    @staticmethod
    def _work(model: _Model, pipe: multiprocessing.connection.Connection) -> NoReturn:
        while True:
            try:
                pipe.send(model.compute(pipe.recv()))
            except _Failure as failure:
                pipe.send(failure)

    def fileno(self) -> int:
        return self._pipe.fileno()

    def has_died(self) -> bool:
        """For an idle worker, whose pipe holds nothing but its end."""
        return self._pipe.poll()

    async def compute(self, run: _Run) -> Union[Vector, _Failure]:
        """Raises EOFError or OSError if the process has died."""
        loop = asyncio.get_running_loop()
        readable = asyncio.Event()
        self._pipe.send(run)
        loop.add_reader(self.fileno(), readable.set)
        try:
            await readable.wait()
        finally:
            loop.remove_reader(self.fileno())
        outcome: Union[Vector, _Failure] = self._pipe.recv()
        return outcome

    def end(self) -> str:
        """Kills the process if it still runs, and says how it ended."""
        os.kill(self._pid, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        self._pipe.close()
        return f"exit status {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"


class _Pool:
    """Forks workers as they are needed, up to a limit, and replaces those that die."""

    def __init__(self, model: _Model, size: int, sockets: Callable[[], list[int]]) -> None:
        self._model = model
        self._sockets = sockets
        self._vacancies = asyncio.Semaphore(size)
        self._workers: list[_Worker] = []
        self._idle: list[_Worker] = []

    async def compute(self, run: _Run) -> Vector:
        async with self._vacancies:
            worker = self._take_worker()
            try:
                outcome = await worker.compute(run)
            except (EOFError, OSError):
                raise _failed_run(f"The process died during the run ({self._end(worker)}).")
            except asyncio.CancelledError:
                self._end(worker)
                raise
            self._idle.append(worker)
        if isinstance(outcome, _Failure):
            raise outcome
        return outcome

    def close(self) -> None:
        while self._idle:
            self._end(self._idle.pop())

    def _take_worker(self) -> _Worker:
        while self._idle:
            worker = self._idle.pop()
            if not worker.has_died():
                return worker
            self._end(worker)
        try:
            worker = _Worker(self._model, self._sockets() + [w.fileno() for w in self._workers])
        except OSError as error:
            raise _failed_run(f"Cannot start a process: {error}. Ask serve() for fewer.")
        self._workers.append(worker)
        return worker

    def _end(self, worker: _Worker) -> str:
        self._workers.remove(worker)
        return worker.end()


# UM-Bridge


async def _answer(model: _Model, pool: _Pool, endpoint: str, body: bytes) -> _Json:
    if endpoint == "GET /Info":
        return {"protocolVersion": 1.0, "models": [model.name]}
    if endpoint in ("POST /Gradient", "POST /ApplyHessian"):
        raise _unsupported(f"This simulator does not offer {endpoint}.")
    descriptions: dict[str, _Json] = {
        "POST /InputSizes": {"inputSizes": [model.states, model.parameters, 2]},
        "POST /OutputSizes": {"outputSizes": [model.outputs]},
        "POST /ModelInfo": {"support": {"Evaluate": True, "ApplyJacobian": bool(model.jacobian),
                                        "Gradient": False, "ApplyHessian": False}},
    }
    if endpoint not in (*descriptions, "POST /Evaluate", "POST /ApplyJacobian"):
        raise _unsupported(f"{endpoint} is not part of UM-Bridge 1.0.", http.HTTPStatus.NOT_FOUND)

    request = _parse_request(model, body)
    if endpoint in descriptions:
        return descriptions[endpoint]
    run = _parse_run(model, request.get("input"))
    if endpoint == "POST /Evaluate":
        return {"output": [await pool.compute(run)]}
    if not model.jacobian:
        raise _unsupported("serve() was given no jacobian.")
    if request.get("inWrt") != 0 or request.get("outWrt") != 0:
        raise _unsupported("Only the derivative by the state is known: inWrt and outWrt must be 0.")
    run.direction = _parse_vector("vec", request.get("vec"), model.states)
    return {"output": await pool.compute(run)}


def _parse_request(model: _Model, body: bytes) -> _Json:
    try:
        # As a float, -0 keeps its sign.
        request = json.loads(body, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise _bad_request(f"The request is not JSON: {error}.")
    if not isinstance(request, dict) or not isinstance(request.get("name"), str):
        raise _bad_request("The request must be a JSON object with the model's name.")
    if request["name"] != model.name:
        raise _Failure(http.HTTPStatus.BAD_REQUEST, "ModelNotFound",
                       f"The model here is called “{model.name}”, not “{request['name']}”.")
    return request


def _parse_run(model: _Model, vectors: object) -> _Run:
    if not isinstance(vectors, list) or len(vectors) != 3:
        raise _bad_request("input must be three lists: the state, the parameters, and "
                           "(duration, seed).")
    state = _parse_vector("The state", vectors[0], model.states)
    parameters = _parse_vector("The parameters", vectors[1], model.parameters)
    duration, seed = _parse_vector("(duration, seed)", vectors[2], 2)
    if duration < 0 or seed < 0 or not seed.is_integer():
        raise _bad_request("The duration must not be negative, and the seed must be 0, 1, 2, ….")
    return _Run(state, parameters, duration, int(seed))


def _parse_vector(name: str, values: object, size: int) -> Vector:
    if not isinstance(values, list) or not all(
            isinstance(value, float) and math.isfinite(value) for value in values):
        raise _bad_request(f"{name} must be a list of finite numbers.")
    if len(values) != size:
        raise _bad_request(f"{name} must have length {size}, not {len(values)}.")
    return values


# HTTP


async def _run_server(model: _Model, processes: int, listener: socket.socket) -> None:
    # Python 3.9, which clusters still have, can make a semaphore only inside its event loop.
    await _Server(model, processes, listener).run()


class _Server:
    def __init__(self, model: _Model, processes: int, listener: socket.socket) -> None:
        self._model = model
        self._listener = listener
        self._clients: dict[socket.socket, asyncio.Task[None]] = {}
        self._pool = _Pool(model, processes, self._sockets)
        self._last_printed = ""
        numbers = 2 * model.states + model.parameters + 2
        self._max_body_bytes = _SPARE_BODY_BYTES + _BYTES_PER_NUMBER * numbers

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        self._listener.setblocking(False)
        loop.add_reader(self._listener, self._accept)
        try:
            await loop.create_future()
        finally:
            self._pool.close()

    def _sockets(self) -> list[int]:
        return [each.fileno() for each in (self._listener, *self._clients)]

    def _accept(self) -> None:
        try:
            client, _ = self._listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._clients[client] = asyncio.create_task(self._serve_client(client))

    async def _serve_client(self, client: socket.socket) -> None:
        connection = _Connection(client, self._max_body_bytes)
        try:
            while connection.keep_alive:
                try:
                    answer = _answer(self._model, self._pool, *await connection.read_request())
                    await connection.reply(http.HTTPStatus.OK, await connection.wait_for(answer))
                except _Failure as failure:
                    self._print(failure.details)
                    error = {"type": failure.kind, "message": failure.message}
                    await connection.reply(failure.status, {"error": error})
            await connection.finish()
        except (EOFError, OSError):
            pass
        finally:
            del self._clients[client]
            client.close()

    def _print(self, details: str) -> None:
        """One mistake fails hundreds of runs, and is told once."""
        if details and details != self._last_printed:
            self._last_printed = details
            print(details, file=sys.stderr)


class _Connection:
    """A client's socket. Its methods raise EOFError or OSError once the client has left."""

    def __init__(self, client: socket.socket, max_body_bytes: int) -> None:
        self.keep_alive = True
        self._client = client
        self._max_body_bytes = max_body_bytes
        self._buffer = bytearray()
        self._loop = asyncio.get_running_loop()

    async def read_request(self) -> tuple[str, bytes]:
        """Returns the endpoint, such as "GET /Info", and the body."""
        # After a request that was not read to its end, the next one cannot be found.
        self.keep_alive = False
        while (end := self._buffer.find(b"\r\n\r\n", 0, _MAX_HEAD_BYTES)) < 0:
            if len(self._buffer) >= _MAX_HEAD_BYTES:
                raise _bad_request("The request's headers are too long.",
                                   http.HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE)
            await self._receive()
        first, *lines = self._take(end + 4).decode("latin-1").rstrip().split("\r\n")
        start = re.fullmatch(r"(\S+ \S+) HTTP/1\.([01])", first)
        if not start:
            raise _bad_request("The request is not HTTP/1.1.")
        headers = {name.lower(): value.strip().lower()
                   for name, _, value in (line.partition(":") for line in lines)}
        # A browser lets any page send requests to this computer, also under the page's host name.
        if "origin" in headers or not _LOCAL_HOST.fullmatch(headers.get("host", _ADDRESS)):
            raise _bad_request("Requests from web pages, or for other hosts, are refused.",
                               http.HTTPStatus.FORBIDDEN)

        length = self._body_length(headers)
        if headers.get("expect") == "100-continue":
            await self._loop.sock_sendall(self._client, b"HTTP/1.1 100 Continue\r\n\r\n")
        while len(self._buffer) < length:
            await self._receive()
        self.keep_alive = start[2] == "1" and headers.get("connection") != "close"
        return start[1], self._take(length)

    async def wait_for(self, answer: Coroutine[None, None, _Json]) -> _Json:
        """Cancels the answer if the client leaves, so that a run that hangs frees its worker."""
        task = asyncio.create_task(answer)

        def on_readable() -> None:
            self._loop.remove_reader(self._client)
            if self._has_left():
                self._loop.call_later(_GRACE_TIME, task.cancel)

        self._loop.add_reader(self._client, on_readable)
        try:
            return await task
        finally:
            self._loop.remove_reader(self._client)

    async def reply(self, status: int, content: _Json) -> None:
        body = json.dumps(content)
        await self._loop.sock_sendall(self._client, (
            f"HTTP/1.1 {status:d} {http.HTTPStatus(status).phrase}\r\n"
            "Content-Type: application/json\r\n"
            f"Content-Length: {len(body)}\r\n"
            f"Connection: {'keep-alive' if self.keep_alive else 'close'}\r\n\r\n{body}").encode())

    async def finish(self) -> None:
        """Drops what the client still sends. To close on unread data would lose it the reply."""
        self._client.shutdown(socket.SHUT_WR)
        deadline = self._loop.time() + _GRACE_TIME
        with contextlib.suppress(asyncio.TimeoutError):
            while True:
                await asyncio.wait_for(self._receive(), deadline - self._loop.time())
                self._buffer.clear()

    def _body_length(self, headers: dict[str, str]) -> int:
        length = headers.get("content-length", "0")
        if "transfer-encoding" in headers or not re.fullmatch(r"[0-9]{1,18}", length):
            raise _bad_request("The request needs a Content-Length.",
                               http.HTTPStatus.LENGTH_REQUIRED)
        if int(length) > self._max_body_bytes:
            raise _bad_request(f"The request has {length} bytes, and this model takes at most "
                               f"{self._max_body_bytes}.", http.HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        return int(length)

    def _has_left(self) -> bool:
        try:
            return not self._client.recv(1, socket.MSG_PEEK)
        except OSError as error:
            return not isinstance(error, BlockingIOError)

    async def _receive(self) -> None:
        data = await self._loop.sock_recv(self._client, _READ_BYTES)
        if not data:
            raise EOFError
        self._buffer += data

    def _take(self, length: int) -> bytes:
        data = bytes(self._buffer[:length])
        del self._buffer[:length]
        return data
