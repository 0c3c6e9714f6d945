"""No page or figure shows a name from the files or the code, unless it is to be typed."""

import base64
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from costed_by_hand import PLAN, TABLES
from report.pages import page_of, text_of
from report.small_loops import years
from rule_networks import network_of, shop

from scn_opt import (
    compare,
    diff_plans,
    load_front,
    load_plan,
    read_network,
    report,
    solve,
    stress,
    sweep,
)
from scn_opt._wording import label_of
from scn_opt.network.tables._schema import SETTINGS
from support import DATA, loop, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RAW = r"\w*_\w*|\b(?:omega|gamma|x em|bom|lp|std|igd|holm|cvar|p95|cost mean)\b"
RULED = network_of(TABLES)


def stored(load, result, network):
    return load(DATA / result), read_network(DATA / network)


def with_recourse():
    lanes = {0: {"km": 10}, 1: {"km": 20}}
    return network_of(shop(lanes=lanes, settings={"recourse": "yes", "omega": 0.2}))


RESULTS = {
    "rules": lambda: (solve(RULED), RULED),
    "periods": lambda: (solve(years()), years()),
    "LP-metric": lambda: (solve(loop(), objective="lp"), loop()),
    "scenarios": lambda: stored(load_plan, "format-3/scenarios-plan", "format-3/scenarios"),
    "recourse": lambda: stored(load_plan, "format-3/recourse-plan", "format-3/recourse"),
    "front": lambda: stored(load_front, "format-1/front", "format-1/network"),
    "difference": lambda: (diff_plans(RULED, PLAN, solve(RULED)), RULED),
    "stress": lambda: (stress(loop(), solve(loop()), scenarios=20), loop()),
    "sweep": lambda: (
        sweep(loop(), gamma_demand=[0, 1], x_em=[1, 2], scenarios=2, workers=1),
        loop(),
    ),
    "sweep of outages": lambda: (
        sweep(with_recourse(), gamma_outage=[0, 1], scenarios=2, workers=1),
        with_recourse(),
    ),
    "study": lambda: (compare(["doa", "ga"], [loop()], seeds=2, evaluations=100, workers=1), None),
}


def figure_text(svg):
    texts = ElementTree.fromstring(svg).iterfind(".//{*}text")
    return " ".join("".join(text.itertext()) for text in texts)


@pytest.mark.parametrize("kind", RESULTS)
def test_no_raw_name_shows(kind, tmp_path):
    result, network = RESULTS[kind]()
    figures = "svg" if kind in ("periods", "LP-metric", "front") else None
    page = report.write_report(result, tmp_path, network, figures=figures).read_text("utf-8")
    # A warning names the cell to edit, and code is what is to be typed.
    texts = [
        text_of(re.sub(r'(?s)<section class="warning".*?</section>|<code>.*?</code>', "", page))
    ]
    embedded = re.findall(r'<img [^>]*base64,([^"]*)', page)
    texts += [figure_text(base64.b64decode(svg)) for svg in embedded]
    texts += [figure_text(path.read_bytes()) for path in tmp_path.glob("figures/*")]
    for chart in re.findall('id="front">(.*?)</script>', page):
        texts += [axis["title"] for axis in json.loads(chart)["axes"]]
    assert re.findall(RAW, " ".join(texts)) == []


def test_every_setting_has_a_plain_label():
    assert [name for name in SETTINGS if re.search(RAW, label_of(name))] == []


def test_the_users_own_names_stay_as_they_are(tmp_path):
    network = network_of(shop(lanes={0: {"water_use": 1}}, measures=rows("measure", ["water_use"])))
    plan = replace(solve(network), network="my_tables")
    text = text_of(page_of(stress(network, {"plan_b": plan}, scenarios=2), tmp_path, network))
    assert "figure plan_b" in text and "water_use" in text
    assert "water use" not in text_of(page_of(sweep(network, workers=1), tmp_path / "s", network))
