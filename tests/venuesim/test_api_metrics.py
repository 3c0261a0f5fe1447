from prometheus_client.parser import text_string_to_metric_families

from tests.support.venues import PLAIN, STANDARD


def scrape(venue):
    families = text_string_to_metric_families(venue.process.http.get("/metrics").text)
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def test_metrics_follow_the_venue(open_venue):
    venue = open_venue(STANDARD, symbol=PLAIN)
    logons = ("venuesim_gateway_events_total", "logged on")
    before = scrape(venue).get(logons, 0)
    issuer, broker = venue.logon("ISSUER1"), venue.logon("BROKER1")
    issuer.quote((100, "0.10"), (100, "0.20"))
    issuer.sync()
    broker.buy(10, "0.20")
    broker.buy(10, "0.11")
    broker.sync()

    expected = {
        ("venuesim_session_connected", "BROKER1"): 1,
        ("venuesim_session_connected", "BROKER2"): 0,
        ("venuesim_session_next_in", "BROKER1"): broker.next_seq,
        ("venuesim_session_open_orders", "BROKER1"): 1,
        ("venuesim_orders",): 2,
        ("venuesim_trades",): 1,
        ("venuesim_instruments", "W1", "open"): 1,
        ("venuesim_instruments", "W1", "reserved"): 2,
        ("venuesim_instruments", "W3", "call"): 1,
        ("venuesim_feed_packets",): venue.feed.packets()[-1].seq,
        ("venuesim_feed_packets_lost_total",): 0,
        logons: before + 2,
    }
    found = scrape(venue)
    assert {key: found[key] for key in expected} == expected


def test_a_scraper_may_ask_for_openmetrics(open_venue):
    accept = {"Accept": "application/openmetrics-text; version=1.0.0"}
    response = open_venue(STANDARD).process.http.get("/metrics", headers=accept)
    assert response.headers["Content-Type"].startswith("application/openmetrics-text")
    assert "python_info" in response.text
    assert response.text.endswith("# EOF\n")
