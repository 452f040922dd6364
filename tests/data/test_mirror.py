"""The book's own prices, served over loopback as the vendors have them, are read as the book's copy."""

import hashlib
import io
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest

from replication._support.storage import data_folder
from replication.data import downloads, store
from replication.data.catalogue import CATALOGUE
from replication.data.downloads import fetch_series

pytestmark = pytest.mark.slow
VENDORS_VALUES = {"btc": (8683.92, 8683.93), "eth": (877.00, 876.30)}


def binance(bars):
    def reply(name, query):
        month = name.split(".")[0][-7:]
        rows = bars.loc[month].reindex(columns=store.OHLC).bfill(axis=1)
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            text = rows.set_axis(rows.index.as_unit("ms").asi8).to_csv(header=False)
            archive.writestr(zipfile.ZipInfo("bars.csv"), text)
        whole = buffer.getvalue()
        return hashlib.sha256(whole).hexdigest().encode() if name.endswith("CHECKSUM") else whole

    return reply


def bitfinex(bars):
    closes = bars["close"].set_axis(bars.index.as_unit("ms").asi8)

    def reply(name, query):
        rows = closes.loc[query["start"] : query["end"]].head(query["limit"])
        return json.dumps([[time, 1, close] for time, close in rows.items()]).encode()

    return reply


def filled(bars, holes, step):
    """With a bar at every step of each hole."""
    grids = [pd.date_range(*hole, freq=step, tz="UTC", unit=bars.index.unit) for hole in holes]
    return bars.reindex(bars.index.union(grids[0].append(grids[1:]))).ffill()


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    """Fetches a series into an empty folder, from a server that answers with ``reply``."""

    def run(name, reply):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                content = reply(
                    url.path.rsplit("/")[-1], {k: int(v[0]) for k, v in parse_qs(url.query).items()}
                )
                self.send_response(200)
                self.send_header("Content-Length", len(content))
                self.end_headers()
                self.wfile.write(content)

            def log_message(self, *_):
                pass

        with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            monkeypatch.setenv("REPLICATION_MIRROR", f"http://127.0.0.1:{server.server_port}")
            monkeypatch.setenv("no_proxy", "127.0.0.1")
            monkeypatch.setenv("REPLICATION_DATA", str(tmp_path))
            monkeypatch.setattr(store, "SHIPPED", tmp_path)
            monkeypatch.setattr(downloads, "sleep", lambda seconds: None)
            try:
                return fetch_series(CATALOGUE[name])
            finally:
                server.shutdown()

    return run


def test_a_fuller_litecoin_download_is_the_books_copy(source, fetch):
    holes = [("2021-07-17", "2021-08-06"), ("2021-09-04", "2021-09-18"), ("2021-10-19", "2021-12-31 23:55")]
    bars = filled(ours := source.load("binance_ltcusdt_5m"), holes, "5min")
    assert len(bars) > len(ours) + 30_000
    assert fetch("binance_ltcusdt_5m", binance(bars)) == "downloaded and verified"


def test_a_fuller_bitcoin_download_is_the_books_copy(source, fetch):
    bars = filled(source.load("bitfinex_btcusd_1m"), [("2016-04-01", "2016-06-01")], "10min")
    assert fetch("bitfinex_btcusd_1m", bitfinex(bars)) == "downloaded and verified"


@pytest.mark.parametrize("coin", VENDORS_VALUES)
def test_the_vendors_daily_values_are_the_books(source, fetch, coin):
    bars = source.load(name := f"binance_{coin}usdt_1d")
    bars.loc["2018-02-09", "close"], bars.loc["2018-02-10", "open"] = VENDORS_VALUES[coin]
    assert fetch(name, binance(bars)) == "downloaded and verified"


def test_one_restated_month_is_named(source, fetch):
    bars = source.load("binance_etcusdt_5m")
    bars.loc["2021-05-19 13:00"] *= 1.001
    assert "it differs in 2021-05 from" in fetch("binance_etcusdt_5m", binance(bars))


@pytest.mark.parametrize("name", ["bpq_sp500_realized_1d", "oxfordman_realized_1d"])
def test_the_original_r_files_give_the_books_measures(fetch, name):
    originals = {path.name: path for path in (data_folder() / "originals").rglob("*.*")}
    if not originals:
        pytest.skip("needs the original R files, in the data folder's originals")
    assert fetch(name, lambda file, query: originals[file].read_bytes()) == "downloaded and verified"


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_monthly_digests_are_those_of_the_verified_series(source, name):
    assert store.differing_months(CATALOGUE[name], source.load(name)) == []
