"""A class on one server of our own, on loopback. The loops are bounded, and it stops by itself.

Thirty browsers would measure the machine, so the visitors speak the page's websocket protocol.
"""

import asyncio
import itertools
import json
import math
import re
import time

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from benchmarks.timing import report
from tests.browser.driver import serving

SECONDS = 15


def as_map(entries):
    return {"type": "map", "entries": list(entries.items())}


class Visitor:
    def __init__(self):
        self.numbers, self.heard = itertools.count(), ""

    async def open(self, url):
        page = (await AsyncHTTPClient().fetch(url, request_timeout=120)).body.decode()
        token = re.search(r'"token":"([^"]+)"', page)[1]
        self.socket = await websocket_connect(
            url.replace("http", "ws") + "ws", subprotocols=["bokeh", token]
        )
        self.socket.protocol.set_nodelay(True)
        await self.hear('"ACK"')
        self.send("PULL-DOC-REQ", {})
        self.model = re.search(r'ReactiveESM", ?"id": ?"(\w+)"', await self.hear("ReactiveESM"))[1]
        self.event("document_ready", {})
        await self.ask("start", as_map({"dark": False, "address": url, "link": ""}))
        return self

    def send(self, kind, content):
        for part in ({"msgid": str(next(self.numbers)), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    def event(self, name, values):
        data = {"type": "event", "name": name, "values": as_map(values)}
        self.send(
            "PATCH-DOC",
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]},
        )

    async def hear(self, wanted):
        while True:
            message = await asyncio.wait_for(self.socket.read_message(), 60)
            assert message is not None and '"ERROR"' not in message[:200], message
            self.heard = message if "<progress" in message else self.heard
            if wanted in message:
                return message

    async def ask(self, key, value=None):
        question, start = f"question-{next(self.numbers)}-", time.perf_counter()
        self.event(
            "data_event",
            {
                "model": {"id": self.model},
                "data": as_map({"key": key, "value": value, "question": question}),
            },
        )
        assert "refusal" not in await self.hear(question)
        return time.perf_counter() - start

    async def drag(self, until):
        """As the page does: the next position goes one frame after the last was answered."""
        trips = []
        while (now := time.perf_counter()) < until:
            trips.append(
                await self.ask(
                    "drag", ["canvas", "one", "system 2", math.sin(now), math.cos(now), False]
                )
            )
            await asyncio.sleep(1 / 60)
        return trips


async def a_class(url, processes):
    visitors = [await Visitor().open(url) for _ in range(30)]
    runner = visitors[-1]
    for key, value in [
        ("lesson", "stuck"),
        ("mode", "many"),
        ("budget", "20000"),
        ("runs", "20000"),
        ("run", None),
    ]:
        await runner.ask(key, value)
    until = time.perf_counter() + SECONDS
    trips = (
        np.concatenate(await asyncio.gather(*(visitor.drag(until) for visitor in visitors[:10])))
        * 1e3
    )
    await runner.ask("stop")
    done = float(re.search(r"<progress value=\W+([\d.]+)", runner.heard)[1])
    assert 0 < done < 1, "the experiment must run throughout"
    figure = f"95% within {np.percentile(trips, 95):.0f} ms, median {np.median(trips):.0f} ms, {len(trips)} trips"
    report(f"30 pages, 10 dragging, 1 experimenting, {processes} process(es)", figure, "300 ms")
    for visitor in visitors:
        visitor.socket.close()


async def comings_and_goings(url, process):
    sizes = []
    for count in range(1, 201):
        visitor = await Visitor().open(url)
        await visitor.drag(time.perf_counter() + 0.01)
        visitor.socket.close()
        if count % 25 == 0:
            sizes.append(f"{process.memory_info().rss / 2**20:.0f}")
    report("MB after each 25 of 200 pages opened and closed", " ".join(sizes), "levels off")


def main():
    for processes in (1, 2):
        with serving("--processes", processes) as server:
            asyncio.run(a_class(server.url, processes))
            assert "Traceback" not in server.log, server.log
    with serving() as server:
        asyncio.run(comings_and_goings(server.url, psutil.Process(server.process.pid)))
        assert "Traceback" not in server.log, server.log


if __name__ == "__main__":
    main()
