"""A closed loop the size of a national business, with tens of products and both budgets."""

import numpy as np

from scn_opt import Network

# Suppliers, plants, depots, customers, recyclers, and products.
SIZES = {
    "small": (12, 6, 20, 100, 6, 5),
    "medium": (30, 12, 50, 400, 12, 12),
    "large": (60, 25, 100, 1500, 25, 30),
}
_ROLES = "supplier", "manufacturer", "depot", "customer", "recycler"
_CITIES = 40
# The fixed cost for a unit of volume, and how many times over the sites could handle that volume.
_ECONOMICS = {"supplier": (2, 0), "manufacturer": (18, 3), "depot": (14, 4), "recycler": (3, 0.8)}
_FREIGHT = {  # for a unit and a km
    ("supplier", "manufacturer"): 0.0008,
    ("manufacturer", "depot"): 0.004,
    ("manufacturer", "customer"): 0.03,
    ("depot", "customer"): 0.015,
    ("customer", "recycler"): 0.006,
    ("recycler", "supplier"): 0.002,
}


def national(size: str, seed: int = 1) -> Network:
    """Sites cluster around cities, and each customer orders up to five of the products."""
    random = np.random.RandomState(seed)  # whose stream no release of numpy changes
    *counts, n_products = SIZES[size]

    def between(low: float, high: float) -> float:
        return round(float(random.uniform(low, high)), 2)

    def some(group: list[str], count: int) -> list[str]:
        chosen = random.choice(len(group), min(count, len(group)), replace=False)
        return [group[k] for k in sorted(chosen)]

    def numbered(name: str, count: int) -> list[str]:
        return [f"{name}-{k + 1}" for k in range(count)]

    names = {role: numbered(role, count) for role, count in zip(_ROLES, counts, strict=True)}
    products, parts = numbered("product", n_products), numbered("part", n_products + 3)
    cities = random.uniform((30, -120), (47, -75), (_CITIES, 2))
    pull = 1 / np.arange(1, _CITIES + 1) ** 0.7
    place = {
        site: cities[random.choice(_CITIES, p=pull / pull.sum())] + random.normal(0, 1.2, 2)
        for role in _ROLES
        for site in names[role]
    }
    bom = [(item, part, int(random.randint(1, 4))) for item in products for part in some(parts, 3)]
    demand, need = [], dict.fromkeys(products + parts, 1.0)
    for customer in names["customer"]:
        usual = random.lognormal(4.5, 0.9)
        for item in some(products, random.randint(1, 6)):
            quantity = max(1, round(usual * random.lognormal(0, 0.5)))
            demand.append((customer, item, quantity, "used", between(0.1, 0.3)))
            need[item] += quantity
    for item, part, quantity in bom:
        need[part] += quantity * need[item]

    operations = []
    for part in parts:
        price = between(2, 8)
        for site in some(names["supplier"], 6):
            cost, fixed = round(price * between(0.85, 1.15), 2), need[part] * between(0.1, 0.5)
            most = need[part] * between(0.35, 0.7)
            operations.append((site, part, cost, round(fixed), round(most)))
    for item in products:
        price = between(8, 20)
        for site in some(names["manufacturer"], max(4, counts[1] // 2)):
            cost = round(price * between(0.9, 1.1), 2)
            operations.append((site, item, cost, round(need[item] * between(1, 3)), None))
        for site in names["depot"]:
            cost = between(0.8, 1.4)
            operations.append((site, item, cost, round(need[item] * between(0.05, 0.15)), None))
    operations += [(site, "used", between(2, 4), 0, None) for site in names["recycler"]]

    sites = [(site, "customer", None, None, *place[site].round(3)) for site in names["customer"]]
    for role, (rate, cover) in _ECONOMICS.items():
        for site in names[role]:
            share = sum(need[item] for item in products) / len(names[role]) * between(0.6, 1.5)
            fixed = round(rate * share * between(0.8, 1.2))
            sites.append((site, role, fixed, round(cover * share) or None, *place[site].round(3)))
    lanes = []
    for (sender, receiver), rate in _FREIGHT.items():
        for origin in names[sender]:
            for end in names[receiver]:
                km = 1.2 * float(np.hypot(*((place[origin] - place[end]) * (111, 87))))
                carbon = rate * km * between(0.05, 0.25)
                lanes.append((origin, end, round(rate * (40 + km), 3), round(carbon, 3)))
    kinds = {"part": parts, "product": products, "return": ["used"]}
    return Network(
        sites=_table("site role fixed_cost capacity latitude longitude", sites),
        items=[{"item": item, "kind": kind} for kind, items in kinds.items() for item in items],
        bom=_table("product part quantity", bom),
        operations=_table("site item processing_cost fixed_cost capacity", operations),
        demand=_table("customer item quantity return_item return_rate", demand),
        lanes=_table("from to transport_cost carbon_cost", lanes),
        settings={"gamma_supply": 1, "gamma_demand": 10, "omega": 0.15},
        name=f"national-{size}-{seed}",
    )


def _table(header: str, rows: list[tuple]) -> list[dict]:
    return [dict(zip(header.split(), row, strict=True)) for row in rows]
