"""Downloads, against a loopback server that speaks each vendor's format. All prices are simulated."""

import gzip
import hashlib
import io
import json
import struct
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from replication.commands.data import app
from replication.data import catalogue, downloads, store
from replication.data.catalogue import CATALOGUE, MEASURES, MINUTES
from replication.data.downloads import fetch_series
from replication.data.source import DataNotice, load
from replication.errors import DownloadError, InputError

START, END = "2024-12-30", "2025-01-02"  # Binance's stamps change their unit in between
MARKETS = ("aex", "dax")


def candles(interval):
    times = pd.date_range(START, f"{END} 23:59", freq=f"{MINUTES[interval]}min")
    close = (100 + np.random.default_rng(1).random(len(times))).round(4)
    columns = {"open": close + 1, "high": close + 2, "low": close - 2, "close": close}
    return pd.DataFrame(columns, index=times).round(4)


def binance_archive(name):
    _, interval, month = name.removesuffix(".zip").split("-", 2)
    bars = candles(interval).loc[month]
    stamps = bars.index.as_unit("us" if month >= "2025" else "ms").asi8
    text = bars.set_axis(stamps).assign(**dict.fromkeys("abcdefg", 0)).to_csv(header=False)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo(name.replace(".zip", ".csv")), text)
    return buffer.getvalue()


def r_matrix(table, index=None):
    """An R data file of one matrix, in R's serialisation. With ``index`` it is an xts series."""

    def words(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(word):
        return words(0x40009, len(word)) + word.encode()

    def texts(names):
        return words(16, len(names)) + b"".join(map(text, names))

    def reals(values, flags=0):
        return words(14 | flags, len(values)) + np.asarray(values, ">f8").tobytes()

    def pairs(**items):
        return b"".join(words(0x402, 1) + text(name) + item for name, item in items.items()) + words(254)

    rows = texts(table.index.strftime("%Y-%m-%d")) if index is None else words(254)
    attributes = {"dim": words(13, 2, *table.shape), "dimnames": words(19, 2) + rows + texts(table.columns)}
    if index is not None:
        attributes |= {"index": reals(index), "class": texts(["xts", "zoo"])}
    matrix = reals(table.to_numpy().ravel("F"), 0x200 if index is None else 0x300) + pairs(**attributes)
    return gzip.compress(b"RDX2\nX\n" + words(2, 0x30600, 0x20300) + pairs(x=matrix), mtime=0)


def body(url):
    path, query = urlsplit(url).path, {key: int(v[0]) for key, v in parse_qs(urlsplit(url).query).items()}
    name = path.rsplit("/", 1)[1]
    if name.endswith(".CHECKSUM"):
        name = name.removesuffix(".CHECKSUM")
        return f"{hashlib.sha256(binance_archive(name)).hexdigest()}  {name}\n".encode()
    if name.endswith(".zip"):
        return binance_archive(name)
    if name == "hist":
        bars = candles(path.split(":")[1])
        bars = bars.set_axis(bars.index.as_unit("ms").asi8).loc[query["start"] : query["end"]]
        rows = bars[["open", "close", "high", "low"]].assign(volume=1.5).head(query["limit"])
        return json.dumps(list(rows.itertuples(name=None))).encode()
    days = candles("1d")
    if name.endswith(".RData"):
        measures = expected(CATALOGUE["bpq_sp500_realized_1d"]).set_axis(
            ["RV", "RQ", "BPV", "RVn", "RVp"], axis=1
        )
        return r_matrix(measures, index=measures.index.as_unit("s").asi8 - 3600.0)
    if name.endswith(".rda"):
        return r_matrix(pd.DataFrame({"r": -days["low"], "rv": days["high"]}))
    if name == "eth.csv":
        rows = "".join(f"{day:%Y-%m-%d},7,{close},9\n" for day, close in days["close"].items())
        return f"time,AdrActCnt,PriceUSD,TxCnt\n2015-07-30,1,,2\n{rows}".encode()
    return days.set_axis(days.index.as_unit("s").asi8).assign(v=1, n=2).to_csv(header=False).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append((self.path, self.headers["Range"]))
        fault = self.server.fault(self.path, len(self.server.seen))
        content, status, headers = body(self.path), 200, {}
        if isinstance(fault, int):
            content, status, headers = b'["error",11010,"ratelimit: error"]', fault, {"Retry-After": "7"}
        elif fault == "banned":
            content, status = b"", 429
        elif callable(fault):
            content = fault(content)
        if self.headers["Range"] and status == 200 and fault != "no ranges":
            first = int(self.headers["Range"][6:-1])
            headers["Content-Range"] = f"bytes {first}-{len(content) - 1}/{len(content)}"
            content, status = content[first:], 206
        self.send_response(status)
        for key, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(key, value)
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if fault == "cut" else content)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.seen, server.waits, server.fault = [], [], lambda path, count: None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("REPLICATION_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("REPLICATION_DATA", str(tmp_path))
        monkeypatch.setattr(store, "SHIPPED", tmp_path / "nothing shipped")
        monkeypatch.setattr(downloads, "sleep", server.waits.append)
        monkeypatch.setattr(downloads, "PAGE", 1000)
        monkeypatch.setattr(downloads, "INDICES", MARKETS)
        monkeypatch.setattr(catalogue, "STRETCHES", {})
        monkeypatch.setattr(catalogue, "_monthly_digests", lambda: months)
        months = {}
        for name, entry in CATALOGUE.items():
            if entry.vendor != "packaged":
                small = replace(entry, start=START, end=END, digest=store.digest(expected(entry)))
                monkeypatch.setitem(CATALOGUE, name, small)
                months[name] = store.monthly_digests(expected(entry))
        yield server
        server.shutdown()


def expected(entry):
    bars = candles(entry.interval)
    if entry.vendor == "bpq":
        return pd.DataFrame({name: bars["close"] + i for i, name in enumerate(MEASURES["bpq"])})
    if entry.vendor == "oxfordman":
        columns = {"return": -bars["low"], "rv": bars["high"]}
        return pd.concat(pd.DataFrame({"market": name, **columns}) for name in MARKETS).sort_index(
            kind="stable"
        )
    return bars[["close"]] if entry.intraday or entry.vendor == "coinmetrics" else bars


def test_every_series_arrives_verified():
    runner = CliRunner()
    assert runner.invoke(app, ["list"]).output.count(" missing\n") == len(CATALOGUE) - 1
    assert runner.invoke(app, ["fetch"]).output.count("downloaded and verified") == len(CATALOGUE) - 1
    assert runner.invoke(app, ["list"]).output.count(" verified\n") == len(CATALOGUE)
    for name in set(CATALOGUE) - {"sp500"}:
        ours, theirs = load(name), expected(CATALOGUE[name])
        np.testing.assert_allclose(ours.select_dtypes("number"), theirs.select_dtypes("number"))


def test_a_stored_series_is_not_downloaded_again(server):
    fetch_series(CATALOGUE["kraken_btcusd_1d"])
    assert fetch_series(CATALOGUE["kraken_btcusd_1d"]) == "already stored (verified)"
    assert len(server.seen) == 1


def test_a_rate_limit_is_waited_out_for_as_long_as_the_server_asks(server):
    server.fault = lambda path, count: 429 if count in (2, 3) else None
    assert fetch_series(CATALOGUE["bitfinex_btcusd_1m"]) == "downloaded and verified"
    assert server.waits.count(7) == 2
    assert len(server.seen) == 6 + 1 + 2  # pages, the empty last page, refusals


def test_bitfinex_is_asked_under_20_times_a_minute_and_its_unannounced_ban_is_waited_out(server):
    server.fault = lambda path, count: "banned" if count == 2 else None
    assert fetch_series(CATALOGUE["bitfinex_btcusd_2018_1m"]) == "downloaded and verified"
    assert len(server.waits) == len(server.seen) and min(server.waits) > 60 / 20
    assert [wait > 60 for wait in server.waits[:4]] == [False, False, True, False]


def test_a_fetch_gets_only_what_is_not_shipped_and_writes_only_in_the_data_folder(server, tmp_path):
    entry = CATALOGUE["binance_btcusdt_1d"]
    assert "Binance Vision" in CliRunner().invoke(app, ["fetch", entry.name]).output
    store.SHIPPED.mkdir()
    shipped = store.in_folder(entry).rename(store.SHIPPED / entry.filename)
    server.seen, before = [], shipped.stat().st_mtime_ns
    assert fetch_series(entry) == "comes with the install" and not server.seen
    assert fetch_series(entry, force=True) == "downloaded and verified"
    assert store.location(entry) == tmp_path / entry.filename and shipped.stat().st_mtime_ns == before


@pytest.mark.parametrize("second", [None, "no ranges"])
def test_a_cut_transfer_resumes(server, second):
    server.fault = lambda path, count: {2: "cut", 3: second}.get(count)
    assert fetch_series(CATALOGUE["binance_btcusdt_1m"]) == "downloaded and verified"
    assert int(server.seen[2][1][6:-1]) > 0


@pytest.mark.parametrize(("name", "done"), [("binance_btcusdt_1m", 2), ("bitfinex_btcusd_1m", 3)])
def test_a_rerun_skips_the_pieces_it_has(server, name, done):
    server.fault = lambda path, count: 503 if count > done else None
    with pytest.raises(DownloadError, match="HTTP 503, after 8 attempts"):
        fetch_series(CATALOGUE[name])
    assert store.inspect(CATALOGUE[name])[0] == "missing"
    finished, server.seen, server.fault = server.seen[:done], [], lambda path, count: None
    assert fetch_series(CATALOGUE[name]) == "downloaded and verified"
    assert not set(finished) & set(server.seen)


DAMAGE = {
    "half": lambda content: content[: len(content) // 2],
    "last bytes lost": lambda content: content[:-9],
    "a web page": lambda content: b"<html>Sign in to the network</html>",
    "empty": lambda content: b"",
    "other digits": lambda content: content.replace(b"100.", b"900."),
    "cut": "cut",
    "gone": 404,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(
    "name", ["binance_ethusdt_1d", "bitfinex_etcusd_5m", "coinmetrics_eth_1d", "kraken_ltcusd_1d"]
)
def test_a_bad_download_never_replaces_good_data(server, tmp_path, name, damage):
    entry = CATALOGUE[name]
    fetch_series(entry)
    good = store.location(entry).read_bytes()
    server.fault = lambda path, count: None if path.endswith("CHECKSUM") else DAMAGE[damage]
    with pytest.raises(DownloadError):
        fetch_series(entry, force=True)
    assert store.location(entry).read_bytes() == good
    assert not list(tmp_path.glob(".*.tmp"))
    server.fault = lambda path, count: None
    assert fetch_series(entry, force=True) == "downloaded and verified"


@pytest.mark.parametrize(
    "reply", [b"[]", b'["error",11010,"ratelimit: error"]', b'{"error":"ERR_RATE_LIMIT"}']
)
def test_a_stray_reply_with_status_200_is_tried_again(server, reply):
    server.fault = lambda path, count: (lambda content: reply) if count == 3 else None
    assert fetch_series(CATALOGUE["bitfinex_btcusd_1m"]) == "downloaded and verified"
    assert server.seen[2] == server.seen[3] and (61 in server.waits) == (reply != b"[]")


def test_a_series_that_stops_early_is_refused_and_its_pieces_are_kept(server):
    server.fault = lambda path, count: (lambda content: b"[]") if count > 2 else None
    with pytest.raises(DownloadError, match="empty page before the end.*a rerun resumes"):
        fetch_series(CATALOGUE["bitfinex_btcusd_1m"])
    finished, server.seen, server.fault = server.seen[:2], [], lambda path, count: None
    assert fetch_series(CATALOGUE["bitfinex_btcusd_1m"]) == "downloaded and verified"
    assert not set(finished) & set(server.seen)


@pytest.mark.parametrize("name", ["bpq_sp500_realized_1d", "oxfordman_realized_1d"])
def test_a_damaged_r_file_is_refused_and_fetched_again(server, name):
    server.fault = lambda path, count: DAMAGE["half"]
    with pytest.raises(DownloadError, match="not an R data file"):
        fetch_series(CATALOGUE[name])
    server.fault = lambda path, count: None
    assert fetch_series(CATALOGUE[name]) == "downloaded and verified"


def test_the_size_and_the_time_are_stated_before_the_first_request(server):
    server.fault = lambda path, count: 404
    lines = CliRunner().invoke(app, ["fetch", "kraken_btcusd_1d"]).output.splitlines()
    assert lines[0] == "Downloading 1 series: about 1 MB and a minute."


def test_a_restated_series_is_kept_and_used_with_a_notice(server):
    server.fault = lambda path, count: DAMAGE["other digits"]
    assert "differs in 2024-12 to 2025-01" in fetch_series(CATALOGUE["coinmetrics_eth_1d"])
    with pytest.warns(DataNotice, match="2024-12 to 2025-01"):
        assert load("coinmetrics_eth_1d")["close"].min() > 900


def test_one_failure_does_not_stop_the_others(server):
    server.fault = lambda path, count: 404 if "XBT" in path else None
    result = CliRunner().invoke(app, ["fetch", "kraken_btcusd_1d", "kraken_ethusd_1d"])
    assert "could not get kraken_btcusd_1d;" in str(result.exception)
    assert store.inspect(CATALOGUE["kraken_ethusd_1d"])[0] == "verified"


def test_an_unreadable_file_is_named_and_set_aside(tmp_path):
    (tmp_path / "kraken_btcusd_1d.csv").write_text("my notes")
    with pytest.raises(InputError, match="kraken_btcusd_1d.csv: it is not in the format"):
        load("kraken_btcusd_1d")
    fetch_series(CATALOGUE["kraken_btcusd_1d"])
    assert [path.read_text() for path in tmp_path.glob("*.unreadable")] == ["my notes"]
