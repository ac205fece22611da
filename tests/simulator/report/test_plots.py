"""What the figures hold, against a case worked on paper and against the run's own tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from agents.errors import InputError
from scenarios import load, sweep
from scenarios.cli.run_summary import readable
from simulator import plots, simulate
from simulator.report import run_report

NAN = np.nan


def traces(figure):
    return {trace.name: np.asarray(trace.y, dtype=float) for trace in figure.data}


def test_figures_of_a_worked_case(worked):
    lines = traces(plots.load(worked))
    assert lines["Load"].tolist() == [0, 2, 2]
    assert lines["Static load (unmanaged)"].tolist() == [2, 2, 2]
    assert plots.load(worked).data[0].x == ("Day 1 00:00", "Day 1 00:30", "Day 1 01:00")
    assert_allclose(plots.prices(worked).data[0].z, [[10, 20, 30], [NAN] * 3])
    assert_allclose(plots.occupancy(worked).data[0].z, [[0, 50, 50], [0, 0, 0]])
    paid = traces(plots.paid(worked))
    assert_allclose(paid["Mean price paid"], [NAN, 10, 10])
    assert paid["Lowest to highest price asked"].tolist() == [0, 10, 20]
    counts = {name: bars.sum() for name, bars in traces(plots.outcomes(worked)).items()}
    assert counts == {"First choice": 1, "Another station": 1, "Priced out": 1}


def test_the_replay_shows_each_posting(worked):
    steps = plots.replay(worked).layout.sliders[0].steps
    assert [step.args[0]["z"][0][0] for step in steps] == [[10, 10, 10], [20, 20], [30]]
    assert steps[1].args[0]["x"] == [["Day 1 00:30", "Day 1 01:00"]]
    assert len(plots.replay(worked, first=2).layout.sliders[0].steps) == 1
    with pytest.raises(InputError, match="from 0 to 2"):
        plots.replay(worked, first=3)


def test_the_energy_figure_balances(day):
    drawn = traces(plots.energy(day))
    sources = ("Grid import", "Solar used", "From batteries", "Into batteries")
    assert_allclose(sum(drawn[name] for name in sources), drawn["Drawn by cars"], atol=1e-6)
    assert drawn["Solar curtailed"].sum() == pytest.approx(day.summary["supply"]["solar_curtailed"])


def test_bills_are_drawn_by_part_and_peaks_lie_on_their_meters_load(billed, day):
    run = sweep(billed, seeds=1, scheduler="synchronous", progress=False).run()
    bills = run.bills.sort_values("total", ascending=False)
    parts = {bars.name: bars.x for bars in plots.bills(run).data}
    assert_allclose(parts["Energy"], 0.1 * bills["kwh"])
    assert_allclose(parts["Demand charges"], 20 * bills["peak"] * bills["covered"])
    assert_allclose(np.sum(list(parts.values()), axis=0), bills["total"])
    lines = plots.meter_peaks(run).data
    for curve, dots, peak in zip(lines[::2], lines[1::2], bills["peak"].nlargest(3), strict=True):
        assert_allclose([curve.y.max(), curve.y[curve.x.index(*dots.x)], *dots.y], peak, rtol=1e-6)
    assert "Utility bills" in run_report(run) and "Utility bills" not in run_report(day)
    printed = " ".join(" ".join(readable(run)).split())
    assert (
        f"All 3 meters {run.summary['energy_cost']:,.2f} {run.summary['peak_cost']:,.2f}" in printed
    )
    with pytest.raises(InputError, match="utility.rate"):
        plots.bills(day)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"provider.flat_price": 0.375, "provider.policy": "flat"}, "It asked 0.375 per kWh."),
        (
            {"provider.hourly_prices": [0.3] * 16 + [0.5] * 4 + [0.3] * 4},
            "0.30 at 00:00-16:00, 20:00-24:00; 0.50 at 16:00-20:00",
        ),
        ({"name": "scenario"}, "<h1>2 stations, "),
        ({"demand.duration_minutes": 3000}, "2 stations, 24 periods of 60 minutes"),
    ],
)
def test_a_report_says_what_was_run_and_asked(changes, words):
    small = {"demand.customers": 9, "stations.count": 2, "provider.policy": "time-of-use"}
    scenario = load("city").with_settings({**small, "units.money": "", **changes})
    assert words in run_report(simulate(scenario))


def test_a_large_run_keeps_its_peak_its_customers_and_its_repeated_hour(month):
    figure = plots.load(month)
    assert traces(figure)["Load"].max() == pytest.approx(month.summary["peak"])
    assert len(set(figure.data[0].x)) == len(month.periods)
    assert "Sun 26 Oct 01:00 (2)" in figure.data[0].x
    assert sum(bars.sum() for bars in traces(plots.outcomes(month)).values()) == len(
        month.customers
    )
    heatmap = plots.occupancy(month)
    busiest = month.occupancy.groupby("station")["charging_load"].sum().idxmax()
    own = month.occupancy.query("station == @busiest")
    assert heatmap.data[0].z.shape[0] == 40
    assert heatmap.layout.yaxis.ticktext[0].strip() == busiest
    assert_allclose(heatmap.data[0].z[0], 100 * own["occupied"] / own["spots"], rtol=1e-5)
    assert len(run_report(month)) < 2_500_000


def test_a_day_without_customers_has_a_report():
    run = simulate(load("paper").with_settings({"demand.customers": 0}), policy="static")
    assert "Nobody came" in run_report(run)


def test_a_sweeps_figures_show_its_means_and_intervals(hub):
    result = sweep(hub, policy="flat", k=[0, 9], seeds=2, scheduler="synchronous", progress=False)
    (points,), means = plots.frontier(result).data, result.means
    assert_allclose([points.x, points.y], means[["peak", "profit"]].T)
    assert_allclose([points.error_x.array, points.error_y.array], means[["peak_ci", "profit_ci"]].T)
    panels = [panel.y for panel in plots.against_k(result).data]
    assert_allclose(panels, means[["profit", "peak", "lost"]].T)
    assert "<img" not in result._repr_html_()
    with pytest.raises(InputError, match="compare"):
        plots.differences(result)


def test_long_charges_do_not_squeeze_the_day():
    changes = {"demand.customers": 10, "demand.duration_minutes": 3000}
    run = simulate(load("paper").with_settings(changes), policy="static")
    assert len(run.periods) > 50
    assert len(plots.load(run).data[0].x) == plots.occupancy(run).data[0].z.shape[1] == 24 + 6
    assert f"leave out the last {len(run.periods) - 30} periods" in run_report(run)
