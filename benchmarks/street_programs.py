"""Programs that call osmnx and momepy, on a town that they make from a seed."""

from benchmarks.scripts import Script

_OSMNX = """
import osmnx as ox
G = nx.MultiDiGraph(crs="EPSG:32633")
for ends in streets({side}).edges:
    (u, v), length = (osm_id(x * {side} + y) for x, y in ends), rng.uniform(80, 300)
    for node, (x, y) in zip((u, v), ends):
        G.add_node(node, x=100.0 * x, y=100.0 * y, street_count=4)
    G.add_edges_from([(u, v), (v, u)], length=length, travel_time=length / rng.choice([8, 14]))
"""
_MOMEPY = """
import geopandas, momepy, shapely
places = {{node: (100 * node[0] + rng.uniform(0, 60), 100 * node[1] + rng.uniform(0, 60))
          for node in streets({side})}}
lines = [shapely.LineString([places[u], places[v]]) for u, v in streets({side}).edges]
G = momepy.gdf_to_nx(geopandas.GeoDataFrame(geometry=lines, crs="EPSG:32633"))
"""

PROGRAMS = [
    Script(
        "osmnx: 150 routes by travel time",
        _OSMNX.format(side=70),
        "result = [ox.shortest_path(G, *ends, weight='travel_time') for ends in pairs(G, 150)]",
    ),
    Script(
        "osmnx: the streets within 1.5 km of 20 places",
        _OSMNX.format(side=70),
        "result = [list(ox.truncate.truncate_graph_dist(G, node, 1500)) for node in some(G, 20)]",
    ),
    Script(
        "osmnx: 100 isochrones",
        _OSMNX.format(side=70),
        "result = [list(nx.ego_graph(G, n, 120, distance='travel_time')) for n in some(G, 100)]",
    ),
    Script(
        "momepy: betweenness by length",
        _MOMEPY.format(side=26),
        "result = momepy.betweenness_centrality(G, mode='edges').edges(data='betweenness')",
    ),
    Script(
        "momepy: closeness within 400 m",
        _MOMEPY.format(side=30),
        "result = momepy.closeness_centrality(G, radius=400, distance='mm_len', verbose=False)"
        ".nodes(data='closeness')",
    ),
]
