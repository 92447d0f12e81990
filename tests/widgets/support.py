"""Two weeks for the board, each with one best plan that can be seen by eye."""

from tests.support import AWKWARD, write_week

COMMON = """start = 2027-01-04
hours = 48
road = { cost_per_teu = 30 }
cargo.default = { early = 1, late = 1 }
"""
# A and B leave at 08:00, and C and D at 12:00. E is too small for a train. That costs 260.
CORRIDOR = f"""name = "Line"
{COMMON}
[train]
capacity = 20
min_load = 5
cost = 100
[bookings]
hours_earlier = 4
hours_later = 4
"""
CORRIDOR_BOOKINGS = f"""booking,customer,teu,preferred_from,preferred_to,Vessel
A,Acme,10,2027-01-04 08:00,2027-01-04 08:00,Ever Late
B,Bolt,8,2027-01-04 08:00,2027-01-04 08:00,Maple
C,{AWKWARD[0]},12,2027-01-04 12:00,2027-01-04 12:00,Maple
D,{AWKWARD[2]},6,2027-01-04 12:00,2027-01-04 12:00,Maple
E,Acme,2,2027-01-05 20:00,2027-01-05 20:00,Maple
"""
# Blue takes rice and tyres out at 06:00, and brings parts back at 10:00. That costs 200.
RAILWAY = f"""format = 2
name = "Shuttle"
{COMMON}
train = {{ capacity = 20, min_load = 0, cost = 100, max_tonnes = 300, quota.reefer = 2 }}
bookings = {{ split_cost = 5 }}
routes = [
    {{ name = "out", origin = "Depot", destination = "Port", run_minutes = 120 }},
    {{ name = "back", origin = "Port", destination = "Depot", run_minutes = 120 }},
]
sets = [{{ name = "Blue", at = "Depot" }}, {{ name = "Red", at = "Depot", free_from = "2027-01-04 12:00" }}]
paths = [
    {{ name = "801", route = "out", time = "06:00" }},
    {{ name = "803", route = "out", time = "14:00" }},
    {{ name = "802", route = "back", time = "10:00" }},
    {{ name = "804", route = "back", time = "18:00" }},
]
"""
RAILWAY_BOOKINGS = """booking,customer,container,containers,size,tonnes,reefer,route,ready
rice,Siam Rice,RICU0000001,1,40,25,yes,out,2027-01-04 06:00
rice,Siam Rice,RICU0000002,1,40,26,,out,2027-01-04 06:00
rice,Siam Rice,RICU0000003,1,20,14,,out,2027-01-04 06:00
tyres,Acme,,6,40,90,,out,2027-01-04 06:00
parts,Acme,,8,40,160,,back,2027-01-04 10:00
"""


def write_corridor(folder):
    return write_week(folder, CORRIDOR_BOOKINGS, CORRIDOR)


def write_railway(folder):
    return write_week(folder, RAILWAY_BOOKINGS, RAILWAY)
