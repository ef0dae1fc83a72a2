from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

from duewise import Instance, Job, plot, read, solve, write

SHOP = Instance([Job("$\\bad{$", 3, 4, 10), Job("<weld>", 2, 4, 5)])


def test_plots_draw_on_the_given_axis():
    result, (gantt, load, convergence) = solve(SHOP), Figure().subplots(3)
    assert plot.plot_gantt(result, gantt) is gantt
    assert [label.get_text() for label in gantt.get_yticklabels()] == result.order
    assert plot.plot_load(result, load).lines[0].get_ydata()[-1] == 5
    assert plot.plot_convergence(result, convergence).lines[0].get_ydata()[-1] == 5


@pytest.mark.parametrize("instance", [SHOP, Instance([]), read("examples/workshop.csv", start="2027-01-11")])
def test_a_picture_is_well_formed(instance, tmp_path):
    write(solve(instance), tmp_path / "plan.svg")
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")
