import shutil
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.report.reading import hostile_spec

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")
def test_a_report_in_a_real_browser_at_phone_width(cli, write):
    api = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    cli("report", ROOT / "specs/ldl.yaml", ROOT / "specs/survival.yaml", write(hostile_spec()))
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 360, "height": 740})
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        for name, answer in (("ldl", "172 participants"), ("survival", "403 events"), ("study", "<script>x</script>")):
            address = Path(f"reports/{name}.html").absolute().as_uri()
            page.goto(address)
            assert answer in page.inner_text("main")
            assert page.get_by_role("img").first.bounding_box()["width"] > 300
            assert page.locator("math").first.bounding_box()["height"] > 5
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
            assert requests == [address]
            requests.clear()
        browser.close()
