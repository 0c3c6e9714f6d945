"""Headers that people give to columns which stand in several tables."""

# fmt: off
ITEM = (
    "Product", "SKU", "Material", "Commodity", "Article", "Item name", "Item ID", "Item code",
    "Product name", "物料", "产品",
)
SITE = (
    "Location", "Facility", "Node", "Site name", "Site ID", "Site code", "Location name",
    "Facility name", "站点",
)
FIXED_COST = (
    "Fixed charge", "Setup cost", "Annual cost", "Annual fixed cost", "Overhead", "固定成本",
)
CAPACITY = (
    "Supply", "Cap", "Capacities", "Max capacity", "Maximum capacity", "Annual capacity",
    "Max supply", "Max throughput", "Max output", "产能", "容量",
)
# fmt: on
