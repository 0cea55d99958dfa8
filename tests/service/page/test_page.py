"""The page in a real browser, against a real daemon."""

import re
from datetime import date

import pytest
from playwright.sync_api import expect

from chamber import Workspace
from tests.service.benches import CRAWLING, journal, scan, until_moving, until_status, write_bench
from tests.service.daemons import Command, running_daemon, until
from tests.views.browsers import painted_box, until_drawn, watched_page
from tests.views.patterns import MARKUP, dipole, saved

PHONE = {"viewport": {"width": 360, "height": 640}}
# The scan waits for the operator halfway, so the test never races it.
TWO_PASSES = """operator = true
[probe]
polarisation = "two-pass"
[range]
distance = "3 m"
probe_gain_dbi = 10
"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def go_to(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view).click()


def fill_in_the_form(page, name):
    go_to(page, "New scan")
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Radius").fill("1 cm")
    page.get_by_label("One, or a list").check()
    page.get_by_label("Frequency list").fill("1 GHz, 1,5 GHz")


def fits_the_screen(page):
    return page.evaluate("() => document.documentElement.scrollWidth <= innerWidth")


def answer_until(page, daemon, condition):
    answered = set()

    def is_over():
        # Read before the condition, so that a prompt which follows it is left waiting.
        prompt = daemon.client.status().prompt
        if condition():
            return True
        if prompt and prompt.prompt not in answered:
            answered.add(prompt.prompt)
            page.locator(f'[data-post="/prompts/{prompt.prompt}"]').click()
        return False

    until(is_over)


def test_a_scan_from_the_form_to_its_plots(browser, home):
    write_bench(home, TWO_PASSES)
    with running_daemon(home) as daemon, watched_page(browser, daemon.url) as page:
        page.goto(daemon.link)
        expect(page.get_by_text("Nothing has been measured yet")).to_be_visible()

        fill_in_the_form(page, MARKUP)
        page.get_by_text("More options").click()
        page.get_by_label("Step, °").fill("20")
        # Eight rings of eighteen, and the poles.
        expect(page.locator("[data-grid=equi-angle]")).to_contain_text("146 points")
        expect(page.locator("[data-grid=equi-angle]")).to_contain_text("Does not meet")
        expect(page.locator("[data-grid=compact]")).to_contain_text(re.compile("min.*✓ Meets"))
        button(page, "Start scan").click()
        expect(page.locator("#live-title")).to_contain_text(MARKUP)

        answer_until(page, daemon, lambda: daemon.client.details(1).samples == 146)
        expect(page.locator("#banners")).to_contain_text("probe")
        expect(page.locator("#samples")).to_have_text("146 of 292 samples")
        expect(page.locator("#sphere")).to_have_attribute("data-measured", "146")
        expect(page.locator("#estimates")).to_contain_text("100%")
        halfway = page.locator("#estimates").inner_text()
        expect(page.locator("#live-warnings")).to_contain_text("One polarisation")
        page.wait_for_function(
            "() => new Set(document.querySelector('.live').data?.[0]?.y).size > 2"
        )

        button(page, "Stop").click()
        expect(page.locator("#live-title")).to_contain_text("Interrupted")
        assert daemon.client.details(1).status == "interrupted"
        button(page, "Resume").click()
        until(lambda: daemon.client.status().prompt)
        button(page, "Pause").click()
        until(lambda: daemon.client.status().hold)
        answer_until(page, daemon, lambda: daemon.client.details(1).status == "paused")
        expect(page.locator("#live-title")).to_contain_text("Paused")
        button(page, "Resume").click()
        answer_until(page, daemon, lambda: daemon.client.details(1).status == "complete")
        # The default antenna's directivity is 9.
        expect(page.locator("#estimates")).to_contain_text("Directivity9.54 dBi")
        assert page.locator("#estimates").inner_text() != halfway

        page.get_by_role("link", name="Open plots").click()
        until_drawn(page, "#run")
        expect(page.locator("#run h1")).to_contain_text(f"{MARKUP} Complete Simulated")
        expect(page.locator("#run .tiles")).to_contain_text("9.54")
        assert painted_box(page.locator(".solid canvas"))[2] > 20_000
        for kind in ("map", "polar", "cut", "sweep"):
            expect(page.locator(f"#run .{kind} .main-svg").first).to_be_visible()
        expect(page.locator("#run [name=index] option")).to_have_text(["1 GHz", "1.5 GHz"])


def test_finding_overlaying_and_downloading_on_a_phone(browser, home, tmp_path):
    with Workspace(home) as workspace:
        workspace.import_pattern(dipole(efficiency=[1, 0.5], frequencies_hz=[1e9, 2e9]), "W" * 99)
        workspace.import_pattern(dipole(), "other")
    solver = saved(dipole(efficiency=0.25, frequencies_hz=[2e9]), tmp_path / "solver.nc")
    (tmp_path / "letter.txt").write_text("Dear customer", encoding="utf-8")

    def upload(path):
        with page.expect_file_chooser() as chooser:
            button(page, "Overlay a file…").click()
        chooser.value.set_files(path)

    with (
        running_daemon(home) as daemon,
        watched_page(browser, daemon.url, ["422", "404"], **PHONE) as page,
    ):
        page.goto(daemon.link)
        go_to(page, "Runs")
        page.get_by_role("searchbox").fill("nothing")
        expect(page.locator("#run-list")).to_contain_text("No run has “nothing”")
        page.get_by_role("searchbox").fill("www")
        expect(page.locator("#run-list a")).to_have_count(1)
        assert fits_the_screen(page)
        page.locator("#run-list a").click()

        page.get_by_role("slider").press("ArrowRight")
        expect(page.locator("#run .tiles")).to_contain_text("50.0%")
        upload(tmp_path / "letter.txt")
        expect(page.locator("#banners")).to_contain_text("The file was not imported. letter.txt")
        upload(solver)
        expect(page.get_by_role("table", name="B less A")).to_contain_text("−3.010")
        page.get_by_role("combobox", name="Cut").select_option("theta")
        expect(page.get_by_role("group", name="θ = 90°, rect")).to_contain_text("B: Co-polar")
        page.reload()  # The address holds the choices.
        expect(page.get_by_role("group", name="θ = 90°, rect")).to_contain_text("B: Co-polar")
        until_drawn(page, "#run")
        assert fits_the_screen(page)
        page.locator(".facts").scroll_into_view_if_needed()
        expect(button(page, "Stop")).to_be_in_viewport(ratio=1)

        page.get_by_text("Download", exact=True).click()
        page.get_by_label("Only the frequency shown").check()
        for name, content in (("MSI", "FREQUENCY 2000"), ("Table", "gain"), ("Report", "W" * 99)):
            with page.expect_download() as download:
                page.get_by_role("button", name=name).click()
            assert content in download.value.path().read_text(encoding="utf-8")

        page.goto(f"{daemon.url}/#runs/99")
        expect(page.locator("#run")).to_contain_text("no run 99")


def test_the_queue_and_the_mount(browser, home):
    with running_daemon(home) as daemon, watched_page(browser, daemon.url, ["422"]) as page:
        page.goto(daemon.link)
        roll = page.get_by_label("Roll angle")
        page.get_by_label("Angle to move roll").fill("30")
        page.keyboard.press("Enter")
        expect(roll).to_have_text("30.00°")
        expect(page.locator("#state")).to_have_text("Idle")
        button(page, "Jog roll down").click()
        expect(roll).to_have_text("25.00°")
        expect(page.locator("#state")).to_have_text("Idle")
        page.get_by_label("Angle to move roll").fill("400")
        page.keyboard.press("Enter")
        expect(page.locator("#banners")).to_contain_text(re.compile("did not finish.*400"))
        button(page, "Home").click()
        button(page, "Yes").click()
        expect(roll).to_have_text("0.00°")

        fill_in_the_form(page, MARKUP)
        page.get_by_label("Radius").fill("big")
        expect(page.locator("#plan-warnings")).to_contain_text("expected a length")
        page.get_by_label("Radius").fill("1 cm")
        page.get_by_label("Repeatedly").check()
        page.get_by_label("Cron expression").fill("nightly")
        button(page, "Schedule scan").click()
        expect(page.locator("#scan-problem")).to_contain_text("Not started")
        page.get_by_label("Cron expression").fill("0 3 29 2 *")
        button(page, "Schedule scan").click()
        expect(page.locator("#schedules")).to_contain_text(MARKUP)
        go_to(page, "New scan")
        year = date.today().year + 2
        page.get_by_label("Later").check()
        page.get_by_label("Start at").fill(f"{year}-01-05T22:00")
        button(page, "Queue scan").click()
        expect(page.locator("#jobs")).to_contain_text(f"5 Jan {year} at 22:00")

        button(page, "Stop").click()
        button(page, "Release the queue").click()
        expect(page.locator("#banners")).to_be_empty()
        for what, where, words in (("run", "#jobs", "Nothing"), ("schedule", "#schedules", "No")):
            button(page, f"Cancel {what}").click()
            button(page, "Yes").click()
            expect(page.locator(f"{where} .empty")).to_contain_text(words)
        assert daemon.client.details(1).status == "cancelled"


def test_stop_by_keyboard_and_a_daemon_that_goes_away(browser, home):
    write_bench(home, CRAWLING)
    with running_daemon(home) as daemon, watched_page(browser, daemon.url, ["Failed to"]) as page:
        page.goto(daemon.link)
        run = daemon.client.submit(scan()).run
        until_moving(home)
        expect(page.locator("#state")).to_have_text("Measuring")
        expect(button(page, "Home")).to_be_disabled()
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        until_status(daemon.client, run, "interrupted")
        assert any(halt["was_moving"] for halt in journal(home, "halt"))

        daemon.kill()
        expect(page.locator("#banners")).to_contain_text("Disconnected")
        button(page, "Stop").click()
        expect(page.locator("#banners")).to_contain_text("The bench was not stopped")
        again = Command(home, "serve", "--port", daemon.url.rpartition(":")[2])
        try:
            expect(page.locator("#state")).to_have_text("Idle")
            expect(page.locator("#banners")).not_to_contain_text("Disconnected")
        finally:
            again.end()


def test_the_spheres_samples_and_the_pages_refusals(home):
    write_bench(home, 'antenna = "short-dipole"')
    with Workspace(home) as workspace:
        workspace.run(scan(step=45))
        workspace.import_pattern(dipole())
    with running_daemon(home) as daemon:

        def get(path):
            return daemon.http.get(f"{daemon.url}{path}")

        points = get("/page/runs/1/points").json()["points"]
        whole = get("/page/runs/1/powers?index=0").json()
        strongest = max(power for _, power in whole["powers"])
        by_theta = {0: 0, 45: 0.5, 90: 1, 135: 0.5, 180: 0}
        assert whole["end"] == len(points) == 26
        for point, power in whole["powers"]:
            assert power / strongest == pytest.approx(by_theta[points[str(point)][0]], abs=1e-9)
        assert get("/page/runs/1/powers?index=0&start=20").json()["powers"] == whole["powers"][20:]

        for path, status in {
            "/page/runs/1/powers?index=1": 404,
            "/page/runs/2/points": 409,
            "/page/runs/1/frequency?index=1": 404,
            "/page/runs/1/frequency?overlay=3": 404,
            "/page/runs/1/frequency?cut=theta&angle_deg=200": 422,
            "/page/runs/1/frequency?range_db=nan": 422,
            "/static/routes.py": 404,
        }.items():
            assert get(path).status_code == status, path
