"""Installs Chamber as a stranger would, outside the checkout, and uses it there.

python .ci/install_check.py                  from a wheel, built here
python .ci/install_check.py git+file:///...  from anything else that pip takes
"""

import http.cookiejar
import os
import re
import subprocess
import sys
import tempfile
import urllib.parse
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "examples" / "chamber-stepper"


class Stranger:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        venv.create(folder / "venv", with_pip=True)
        self._scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        self._environment = {**os.environ, "CHAMBER_HOME": str(folder / "home"), "PYTHONPATH": ""}

    def start(self, program: str, *arguments: object) -> subprocess.Popen[str]:
        command = [str(self._scripts / program), *map(str, arguments)]
        return subprocess.Popen(
            command, cwd=self.folder, env=self._environment, stdout=subprocess.PIPE, text=True
        )

    def run(self, program: str, *arguments: object) -> str:
        process = self.start(program, *arguments)
        printed, _ = process.communicate(timeout=900)
        expect(process.returncode == 0, f"{program} {arguments} failed:\n{printed}")
        return printed

    def pip(self, *arguments: object) -> None:
        self.run("python", "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def expect(holds: object, complaint: str) -> None:
    if not holds:
        sys.exit(complaint)


def fetch_page(link: str) -> int:
    """Signs in, and fetches the page and every file that it needs. Returns how many."""
    cookies = urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar())
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), cookies)
    browser.open(link, timeout=60).close()
    waiting, seen = [urllib.parse.urljoin(link, "/")], set()
    while waiting:
        with browser.open(waiting.pop(), timeout=60) as response:
            text, address = response.read().decode(), response.url
        for name in re.findall(r'(?:src=|href=|from )"([./][^"]+\.(?:js|css))"', text):
            if (url := urllib.parse.urljoin(address, name)) not in seen:
                seen.add(url)
                waiting.append(url)
    return len(seen)


def check(stranger: Stranger, source: str | None) -> None:
    if source is None:
        stranger.pip("wheel", "--no-deps", "--wheel-dir", "wheels", ROOT)
        (source,) = map(str, (stranger.folder / "wheels").glob("*.whl"))
    stranger.pip("install", "--no-compile", source)
    print(stranger.run("chamber", "demo"))
    expect(list(stranger.folder.glob("home/**/*.html")), "The demo wrote no report.")
    stranger.run("chamber", "init", "scan.toml")

    with stranger.start("chamber", "serve", "--port", "0") as daemon:
        try:
            expect(fetch_page(daemon.stdout.readline().split()[-1]) > 2, "The page is bare.")
            stranger.run("chamber", "run", "scan.toml")
        finally:
            daemon.terminate()

    stranger.pip("install", EXAMPLE, "pytest")
    expect("stepper" in stranger.run("chamber", "plugins"), "The example driver is not listed.")
    stranger.run("pytest", "-p", "no:cacheprovider", EXAMPLE / "test_stepper.py")
    print(f"Installed from {Path(source).name}: the demo, the page and the example driver work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(Stranger(Path(temporary)), sys.argv[1] if len(sys.argv) > 1 else None)
