"""The report at exit."""

from tests import processes

SCRIPT = """
    import networkx as nx
    G = nx.grid_2d_graph(30, 30)
    for _ in range(3):
        list(nx.bfs_layers(G, (0, 0)))
    for cutoff in (1, 1, None):
        nx.single_source_shortest_path_length(G, (0, 0), cutoff)
"""


def report(**variables):
    return processes.run(SCRIPT, **{"NX_BLEST_REPORT": "1"} | variables).stderr


def test_counts_reasons_and_the_second_variable():
    text = report(NETWORKX_BACKEND_PRIORITY="blest")
    rows = {row[0]: row[1:] for row in (line.split(None, 4) for line in text.splitlines())}
    served, seconds, declined = rows["bfs_layers"]
    assert (served, declined, float(seconds) >= 0) == ("3", "0", True)
    served, _, declined, reason = rows["single_source_shortest_path_length"]
    assert (served, declined, reason) == ("1", "2", "the search is too small to repay a dispatch")
    assert "NETWORKX_BACKEND_PRIORITY_GENERATORS=blest" in text


def test_networkx_in_the_list_is_pointed_out():
    both = {"NETWORKX_BACKEND_PRIORITY_GENERATORS": "blest"}
    text = report(NETWORKX_BACKEND_PRIORITY="blest,networkx", **both)
    assert "No call reached it" in text
    assert '"networkx" is in NETWORKX_BACKEND_PRIORITY,' in text
    assert "Note" not in report(NETWORKX_BACKEND_PRIORITY="blest", **both)


def test_silent_unless_asked():
    assert report(NETWORKX_BACKEND_PRIORITY="blest", NX_BLEST_REPORT="0") == ""
