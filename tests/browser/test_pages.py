from playwright.sync_api import expect

from tests.support import AWKWARD


def test_the_report_draws_offline_and_runs_none_of_the_users_text(browser, awkward_report):
    page = browser.new_context(offline=True, timezone_id="America/Los_Angeles").new_page()
    requests, errors, address = [], [], (awkward_report / "report.html").as_uri()
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address)

    charts = page.locator(".chart")
    assert charts.count() >= 3
    for chart in charts.all():
        expect(chart.locator("svg .role-mark path").first).to_be_attached()
    charts.nth(1).locator(".mark-rect.role-mark path").first.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text("Mon 4 Jan 04:00")
    expect(page.locator("h1")).to_contain_text(AWKWARD[0])
    assert (len(requests), errors, page.evaluate("window.ran")) == (1, [], None)
