"""The HTML report, in a real browser."""

import pytest

from adamref import check
from refimpl.formats.models.frm import parse_frm
from tests.conftest import require
from tests.support import browser as chromium
from tests.support.builders import frame, model

CSS = "css selector"
OLD = ["y = 2*a + 3*dlog(b) + c*e", "p = x*t", "w = log(c + 1)", "m = 0.5*a", "n = 0.5*b", "k = 2*e"]
NEW = ["y = e*c(-1) + 2.5*a + 3*dlog(b)", "p = x*s", "w = h", "h = log(c + 1)", "m = 0.6*a", "n = 0.6*b", "k = 2.01*e"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    require(chromium.programs(), "Chromium and chromedriver are not installed")
    with chromium.started(tmp_path_factory.mktemp("profile")) as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    def opened(result, width=1280, height=680):
        result.write_html(path := tmp_path / "report.html")
        chromium.resize(browser, width, height)
        browser.get(path.as_uri())
        return browser

    yield opened
    assert not browser.get_log("browser")


@pytest.fixture
def page(show):
    return show(check(model(*NEW), model(*OLD), coefficient_tolerance=0.01))


def texts(page, selector):
    return [element.text for element in page.find_elements(CSS, selector) if element.is_displayed()]


def entries(page):
    return [title.split()[0] for title in texts(page, "article h3")]


def test_filters_and_search(page):
    assert entries(page) == ["y", "m", "k", "h", "t"]
    page.find_element(CSS, "[name=rename]").click()
    page.find_element(CSS, "[name=accepted]").click()
    assert entries(page) == ["y", "m", "h"] and texts(page, "output") == ["3 of 5"]
    page.find_element(CSS, "[name=search]").send_keys("LOG 2.5\n")
    assert entries(page) == ["y"]
    page.find_element(CSS, "[name=edit]").click()
    assert entries(page) == []
    page.find_element("link text", "m").click()
    assert len(entries(page)) == 5


def test_search_reaches_the_equations_that_are_folded_away(page):
    page.find_element(CSS, "[name=search]").send_keys("0.6*b")
    assert entries(page) == ["m"] and "n = 0.6*b" not in texts(page, "code")
    page.find_element(CSS, "#entry-2 summary").click()
    assert "n = 0.6*b" in texts(page, "code")


def test_the_differing_parts_are_marked_and_no_others(page):
    assert texts(page, "#entry-1 code") == ["y = 2*a + 3*dlog(b) + c*e", "y = e*c(-1) + 2.5*a + 3*dlog(b)"]
    assert (texts(page, "#entry-1 del"), texts(page, "#entry-1 ins")) == (["2", "c"], ["c(-1)", "2.5"])


@pytest.mark.parametrize("width", [1280, 400])
def test_the_summary_fits_one_screen_however_much_changed(show, width):
    count = range(200)
    old = model(*(f"y{i} = x + a{i} + r" for i in count))
    new = model(*(f"y{i} = {i + 2}*x + log(a_long_name_for_a_new_series{i}) + s" for i in count))
    page = show(check(new, old), width, 680 if width > 1000 else 800)
    assert page.execute_script("return document.querySelector('header').getBoundingClientRect().bottom < innerHeight")
    assert page.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    assert "192 more edits below" in texts(page, "header")[0] and "New exogenous series" in texts(page, "header")[0]


def test_a_description_stays_text_and_the_charts_are_drawn(show):
    description = "<img src=x onerror=\"document.title='run'\">"
    new = parse_frm(f"FRML _I y = 2*x + 1 $\nVARLIST$\ny\n{description}\n---\n")
    page = show(check(new, model("y = x + 2"), data=frame(2020, x=[1, 1], y=3), shocks="x+1"))
    assert description in texts(page, "article h3")[0] and page.title != "run"
    assert page.execute_script("return [...document.images].map(image => image.naturalWidth > 0)") == [True]
    assert texts(page, "article td") == ["x", "1", "2", "+100%", "constant", "2", "1", "-50%"]
