"""What History and After make of several runs."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from myostride.core.session import CalfCheck
from tests.host.report import sessions
from tests.host.watch.activities import gpx
from tests.host.web.browser import PHONE

TREND = """async (histories) => {
  const { comparable, trendOf } = await import("./app/progress.js");
  const { trendWords } = await import("./screens/progress.js");
  return histories.map((runs) => trendWords(trendOf(comparable(runs))).text);
}"""


def a_run(alert_min, minutes=60, pace=300, **changes):
    return {
        "activity": "run",
        "level": "tiring" if alert_min else "fresh",
        "simulated": False,
        "moving_s": 60 * minutes,
        "first_alert_s": alert_min and 60 * alert_min,
        "pace_s_per_km": pace,
        "muscles": [],
        **changes,
    }


def test_the_trend_says_only_what_the_runs_show(scripts):
    earlier = [a_run(20), a_run(22), a_run(21)]
    cases = [
        ("Lasting longer", [a_run(30), a_run(None), a_run(28)]),
        ("Tiring sooner", [a_run(15), a_run(12), a_run(16)]),
        ("No clear change", [a_run(23), a_run(19), a_run(25)]),
        ("No clear change", [a_run(None, minutes=15)] * 3),  # over before an alert was due
        ("Lasting longer, at a slower pace", [a_run(30, pace=340)] * 3),
        ("Too early to say", [a_run(30)] * 2),
        ("Too early to say", [a_run(None, level="not measured")] * 3),
        ("Too early to say", [a_run(40, simulated=True)] * 3),
    ]
    found = scripts.page.evaluate(TREND, [latest + earlier for _, latest in cases])
    assert found == [expected for expected, _ in cases]


@pytest.mark.parametrize("count", [6, 8, 10])
def test_a_runner_who_does_not_change_is_seldom_told_that_they_improve(scripts, count):
    rng = random.Random(count)
    histories = [[a_run(rng.uniform(20, 40)) for _ in range(count)] for _ in range(200)]
    assert scripts.page.evaluate(TREND, histories).count("Lasting longer") <= 0.08 * 200


def test_the_usual_run_is_this_runners_own_and_earlier(scripts):
    script = """async (runs) => (await import("./app/progress.js")).usualBefore(runs[1], runs)"""
    own = [a_run(minute, runner="Ann") for minute in (50, 40, 20, 24, None, 22)]
    usual = scripts.page.evaluate(script, [*own, a_run(5, runner="Bo")])
    assert (usual["count"], usual["first_alert_s"]) == (4, 22 * 60)


def test_a_coach_goes_from_the_roster_to_a_runners_progress_and_latest_run(
    open_page, companion, store
):
    now = datetime.now(UTC).replace(microsecond=0)
    for index, rise in enumerate((24, 22, 20, 12, 10, 3)):
        started_at = now - timedelta(days=26 - 5 * index)
        session = sessions.run(700, [("GM_L", rise), ("GM_R", 2)], started_at=started_at)
        check = CalfCheck(690, 14, "compared", "fresh", 0, 0.1, 110, 1.5, -rise / 5, 0)
        session.channels[0].checks.append(check)
        run_id = store.add(session, "Ann")
        store.describe(run_id, rating=9 if index < 4 else 4)
        store.set_watch(run_id, gpx(started_at), "a.gpx")
    store.add(sessions.run(5), "Bo")
    tab = open_page(companion.url + "#history", PHONE, color_scheme="dark")

    def check(selector, *texts):
        shown = " ".join(tab.text(selector).split())
        assert [text for text in texts if text not in shown] == []
        assert (tab.accessibility_faults(), tab.scrolls_sideways()) == ([], False)

    check(".roster li", "Ann", "Lasting longer", "6 runs", "14.4 km", "Left inner calf, 5 of 6")
    tab.page.click(".roster >> text=Ann")
    charts = "Distance to first alert", "week by week", "Left against right", "Calf checks"
    check(".progress", *charts, "agreed in 5 of 6")
    tab.page.click(".runs a")
    check(".usual", "No alert, though one usually comes by")
