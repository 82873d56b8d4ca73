"""Watches a real cluster in a real browser. Its arguments are the binary and an empty folder."""

import os
import re
import secrets
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

PATIENCE_SECONDS = 60
HOSTILE = "<img src=x onerror=alert(1)>"
SITES = Path("solver/tests/data/sites/cube24.csv").resolve()
# Whatever the page or the browser asks for, only loopback is reached.
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class Cluster:
    def __init__(self, binary: str, folder: Path, stack: ExitStack) -> None:
        self.binary = binary
        self.folder = folder
        self.stack = stack
        self.token = secrets.token_urlsafe()
        self.environment = {
            "PATH": os.environ["PATH"],
            "NTOWN_TOKEN": self.token,
            "NTOWN_COORDINATOR_FILE": "address",
        }
        self.address = "127.0.0.1:0"
        self.start_coordinator()
        self.url = f"http://{self.address}"

    def spawn(self, log: str, *arguments: str) -> subprocess.Popen[bytes]:
        with (self.folder / log).open("w") as file:
            process = subprocess.Popen(
                [self.binary, *arguments], cwd=self.folder, env=self.environment, stderr=file
            )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def start_coordinator(self) -> None:
        """The page keeps its port from start to start."""
        options = "--data-dir data --address-file address --listen 127.0.0.1:0 --dashboard"
        self.coordinator = self.spawn("log", "coordinator", *options.split(), self.address)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while "coordinator listening" not in (log := (self.folder / "log").read_text()):
            assert time.monotonic() < deadline and self.coordinator.poll() is None, log
            time.sleep(0.05)
        self.address = re.findall(r"serving the dashboard address=(\S+)", log)[0]

    def kill_coordinator(self) -> None:
        # Nobody may dial the old port, which another test may get next.
        (self.folder / "address").unlink()
        self.coordinator.kill()
        self.coordinator.wait()

    def worker(self, name: str) -> subprocess.Popen[bytes]:
        return self.spawn("worker-log", "worker", "--threads", "1", "--name", name)

    def ntown(self, *arguments: str) -> str:
        return subprocess.check_output(
            [self.binary, *arguments],
            cwd=self.folder,
            env=self.environment,
            text=True,
            timeout=PATIENCE_SECONDS,
        )


def sign_in(page: Page, cluster: Cluster, path: str) -> None:
    page.goto(cluster.url + path)
    page.get_by_label("Token").fill("not-the-token")
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("alert")).to_contain_text("not this coordinator's token")
    page.get_by_label("Token").fill(cluster.token)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    assert page.url == cluster.url + path


def assert_fits_a_narrow_window(page: Page) -> None:
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340, page.url
    page.set_viewport_size({"width": 1100, "height": 700})


def follow_faults(page: Page, cluster: Cluster) -> None:
    """All of this happens to one page that is never loaded again."""
    page.evaluate("window.isFirstLoad = true")
    cluster.ntown("submit", "1..1000000", "--name", HOSTILE)
    run = page.locator("#run-1")
    expect(run).to_contain_text("waiting for workers")
    expect(run).to_contain_text(HOSTILE)

    cluster.worker(HOSTILE)
    doomed = cluster.worker("doomed")
    workers = page.locator("#workers tbody")
    expect(workers).to_have_count(2)
    expect(run).to_contain_text("in about")
    assert_fits_a_narrow_window(page)

    doomed.send_signal(signal.SIGSTOP)
    expect(workers.filter(has_text="doomed")).to_contain_text("silent for")
    doomed.kill()
    expect(workers).to_have_count(1)
    expect(page.locator(".figures")).to_contain_text("1 lost")

    cluster.kill_coordinator()
    expect(page.get_by_text("The coordinator is away")).to_be_visible()
    expect(run).to_be_visible()
    cluster.start_coordinator()
    expect(page.get_by_text("The coordinator is away")).to_be_hidden()
    expect(workers).to_contain_text("run 1: n = ")
    assert page.evaluate("window.isFirstLoad")


def look_inside_runs(page: Page, cluster: Cluster) -> None:
    page.locator("#run-1 a").click()
    expect(page.locator("#sizes")).to_contain_text("Settled: 1 to ")
    page.get_by_label("Size", exact=True).fill("80")
    cluster.ntown("cancel", "1")
    expect(page.locator("h1")).to_contain_text("cancelled")
    # What was typed has outlasted the update.
    page.keyboard.press("Enter")
    expect(page.locator("#town-80")).to_contain_text("cost 18478")
    page.locator("#town-80").scroll_into_view_if_needed()
    expect(page.locator("#town-80 img")).not_to_have_js_property("naturalWidth", 0)
    assert_fits_a_narrow_window(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text() == cluster.ntown("results", "1", "--format", "csv")

    cluster.ntown("submit", "20000", "--method", "dp")
    page.goto(f"{cluster.url}/runs/2")
    expect(page.locator("#layer .legend")).to_contain_text(HOSTILE)
    cluster.ntown("cancel", "2")

    cluster.ntown("submit", "1000", "--sites", str(SITES))
    page.goto(f"{cluster.url}/runs/3")
    expect(page.locator("#search polyline.first")).to_have_attribute("points", re.compile(r"\d"))
    assert_fits_a_narrow_window(page)
    cluster.ntown("delete", "3")
    expect(page.locator("main")).to_contain_text("There is no run 3")


def look_without_the_script(browser: Browser, cluster: Cluster) -> None:
    page = browser.new_page(java_script_enabled=False)
    sign_in(page, cluster, "/runs/1")
    page.get_by_role("link", name="Next").click()
    expect(page.locator("#town-13")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_label("Token")).to_be_visible()


def main() -> None:
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with ExitStack() as stack, sync_playwright() as playwright:
        cluster = Cluster(sys.argv[1], Path(sys.argv[2]), stack)
        browser = playwright.chromium.launch(
            executable_path="/usr/bin/chromium", args=LOOPBACK_ONLY
        )
        page = browser.new_page()
        faults: list[str] = []
        messages: list[str] = []
        addresses: list[str] = []
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: messages.append(message.text))
        page.on("request", lambda request: addresses.append(request.url))

        sign_in(page, cluster, "/")
        assert page.evaluate("document.cookie") == ""
        follow_faults(page, cluster)
        look_inside_runs(page, cluster)
        look_without_the_script(browser, cluster)

        faults += [message for message in messages if "Content Security Policy" in message]
        faults += [it for it in addresses if not it.startswith(cluster.url) or cluster.token in it]
        # A name that became markup would have asked for this.
        faults += [address for address in addresses if address.endswith("/x")]
        assert not faults, faults


if __name__ == "__main__":
    main()
