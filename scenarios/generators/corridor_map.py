"""The railway of `corridor`: 50 km of double track with seven stations and nine ways in."""

from scenarios.generators.layout import Layout

SUBURB, BRIDGE_NORTH, BRIDGE_SOUTH = "Lunwick", "Halden", "Halden Castle"
MARKET, CROSSROADS, RIVERSIDE, HUB = "Corvebeck", "Geldermere", "Zelbrook", "Boshaven"

NORTH, SOUTH, SOUTH_WEST, EAST = "North", "South", "South-west", "East"
WEST_BRANCH, EAST_BRANCH, FREIGHT_LINE = "West branch", "East branch", "Freight line"
NORTH_YARD, SOUTH_YARD = "North yard", "South yard"

_STATIONS = (
    (SUBURB, (11.5, 51.5), 2),
    (BRIDGE_NORTH, (14.0, 47.0), 2),
    (BRIDGE_SOUTH, (14.9, 45.3), 2),
    (MARKET, (17.5, 37.5), 2),
    (CROSSROADS, (20.5, 30.0), 4),
    (RIVERSIDE, (20.0, 21.0), 3),
)
_GATES = {
    NORTH: (10.0, 54.5),
    WEST_BRANCH: (15.0, 28.0),
    EAST_BRANCH: (26.0, 29.0),
    NORTH_YARD: (21.3, 32.0),
    FREIGHT_LINE: (24.5, 26.5),
    EAST: (28.0, 11.5),
    SOUTH_YARD: (20.6, 9.4),
    SOUTH: (23.5, 1.5),
    SOUTH_WEST: (16.5, 4.0),
}


def corridor_layout() -> Layout:
    layout = Layout()
    for name, spot, platforms in _STATIONS:
        layout.station(name, spot, platforms)
    layout.station(HUB, (22.0, 7.5), 6, speed=80)
    gate = {name: layout.gate(name, spot) for name, spot in _GATES.items()}
    side, throat, link, spots = layout.side, layout.throat, layout.link, layout.spots

    link(gate[NORTH], side(SUBURB, 1), sections=3)
    link(side(SUBURB, 2), side(BRIDGE_NORTH, 1), sections=5)
    link(side(BRIDGE_NORTH, 2), side(BRIDGE_SOUTH, 1), "reversible", sections=2)
    link(side(BRIDGE_SOUTH, 2), side(MARKET, 1), sections=8)
    link(side(MARKET, 2), throat(CROSSROADS, "north", spots[MARKET], (2, 1)), sections=7)
    points = throat(CROSSROADS, "north", spots[NORTH_YARD], (1, 2), single=True)
    link(points, gate[NORTH_YARD], sections=1, speed=60)

    junction = layout.flat_junction("Metveld Jn", (20.4, 26.5))
    link(throat(CROSSROADS, "south", spots[RIVERSIDE], (3, 4)), junction.straight, sections=3)
    for branch in (WEST_BRANCH, EAST_BRANCH):
        points = throat(CROSSROADS, "south", spots[branch], (3, 4), single=True)
        link(points, gate[branch], sections=3, speed=100)
    link(gate[FREIGHT_LINE], junction.branch, sections=3, speed=100)
    link(junction.trunk, side(RIVERSIDE, 1, 2), sections=5)

    link(side(RIVERSIDE, 3, 2), throat(HUB, "north", spots[RIVERSIDE], (1, 2, 3)), sections=13)
    link(gate[EAST], throat(HUB, "north", spots[EAST], (3, 4, 2)), sections=7)
    points = throat(HUB, "north", spots[SOUTH_YARD], (2, 3), single=True)
    link(gate[SOUTH_YARD], points, sections=2, speed=60)
    link(gate[SOUTH], throat(HUB, "south", spots[SOUTH], (6, 5, 4)), sections=6)
    link(gate[SOUTH_WEST], throat(HUB, "south", spots[SOUTH_WEST], (4, 5, 6)), sections=6)
    return layout
