"""Our own cost lines, each under one of the four costs."""

COST_LINES = {
    "inbound freight": "transport",
    "transfer freight": "transport",
    "outbound freight": "transport",
    "return freight": "transport",
    "duty": "transport",
    "purchase": "processing",
    "production": "processing",
    "depot processing": "processing",
    "recycling": "processing",
    "handling": "operating",
    "fixed": "operating",
    "inventory": "operating",
    "one-off": "operating",
    "shortage": "operating",
    "carbon": "carbon",
}
