"""The words of which tables hold one in a cell, and the codes that stand for them."""

ROLES = ("supplier", "manufacturer", "depot", "customer", "recycler")
SUPPLIER, MANUFACTURER, DEPOT, CUSTOMER, RECYCLER = range(5)
KINDS = ("part", "product", "return")
PART, PRODUCT, RETURN = range(3)
STATUSES = ("candidate", "open", "closed")
CANDIDATE, OPEN, CLOSED = range(3)
SOURCINGS = ("no", "yes", "by item")
ANY_SOURCE, ONE_SOURCE, ONE_SOURCE_BY_ITEM = range(3)
DIRECTIONS = ("lower", "higher")
LOWER, HIGHER = range(2)
COSTS = ("transport", "processing", "operating", "carbon")
