"""Starting and dragging, in Chromium."""

import math
import os
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.timing import report
from explorer.app.views import VIEWS
from tests.browser.driver import MODEL, Driver, launch, serving

# A pointer event counts as painted once the frame has been drawn that holds the answer to it, or
# to a later one. So the time that an event spends waiting behind another is counted.
STOPWATCH = f"""() => {{
    const [outbox, receipt] = ['outbox', 'receipt'].map((end) => {MODEL}('canvas.' + end))
    const record = window.record = {{delays: [], paints: [], released: 0}}
    const carried = new Map()
    let unsent = []
    window.addEventListener('pointermove', (event) => event.buttons && unsent.push(event.timeStamp), true)
    window.addEventListener('pointerup', (event) => (record.released = event.timeStamp), true)
    outbox.properties.tags.change.connect(() => {{ carried.set(outbox.tags[0], unsent); unsent = [] }})
    receipt.properties.tags.change.connect(() => {{
        const events = carried.get(receipt.tags[0])
        requestAnimationFrame(() => setTimeout(() => {{
            record.paints.push(performance.now())
            record.delays.push(...events.map((at) => performance.now() - at))
        }}))
    }})
}}"""


def drag_in_circles(user, grip, duration=4):
    """Move the mouse 60 times a second. Returns the median delay, the update rate and the tail."""
    user.page.evaluate(STOPWATCH)
    x, y = user.grip(grip)[1]
    user.page.mouse.move(x, y)
    user.page.mouse.down()
    start = time.perf_counter()
    while (now := time.perf_counter() - start) < duration:
        user.page.mouse.move(x + 50 * math.sin(3 * now), y + 50 * (math.cos(3 * now) - 1))
        time.sleep(max(0, start + now + 1 / 60 - time.perf_counter()))
    user.release()
    record = user.page.evaluate("record")
    updates = sum(at < record["released"] for at in record["paints"]) / duration
    tail = record["paints"][-1] - record["released"]
    assert not user.complaints, user.complaints
    return f"{statistics.median(record['delays']):.0f} ms, {updates:.0f} a second, done {tail:.0f} ms after release"


def start_up(browser, cache):
    start = time.perf_counter()
    with serving(env={"NUMBA_CACHE_DIR": cache}) as server:
        user = Driver(browser, server.url)
        taken = time.perf_counter() - start
        user.context.close()
        return taken, "Compiling" in server.log


def main():
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as cache:
        browser = launch(playwright)
        taken, said = start_up(browser, cache)
        report("first start, to a usable page", f"{taken:.1f} s, {'said' if said else 'did not say'} compiling", "30 s")
        taken = statistics.median(start_up(browser, cache)[0] for _ in range(3))
        report("later starts", f"{taken:.1f} s", "5 s")
        with serving() as server:
            for view in VIEWS:
                user = Driver(browser, server.url)
                user.click(f"view {view}")
                target = "80 ms, 20 a second" if view == "allocations" else "120 ms"
                report(f"pointer to paint, {view} view", drag_in_circles(user, "system 2"), target)
                user.context.close()
        if folder := os.environ.get("EXPLORER_FIELD_DATA"):
            with serving(Path(folder) / "reference" / "ward.json") as server:
                report("pointer to paint, the ward study", drag_in_circles(Driver(browser, server.url), "system 403"))


if __name__ == "__main__":
    main()
