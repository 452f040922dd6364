"""The names that vendors give their columns."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

from replication.data.reading.cells import text

# Each list is in order of preference. Names are compared without case, accents, spaces or punctuation.
_NAMES = {
    "date": "timeopen opentime datetime date timestamp time observationdate tradedate day unix unixtimestamp "
    "gmttime localtime snappedat datadate dlycaldt trddt datum fecha data dato tarih дата "
    "日期 交易日期 日付 날짜 일자 ts t timeclose closetime",
    "adjusted": "adjclose adjustedclose closeadj adjcloseprice adjustedcloseprice adjusted "
    "수정종가 調整後終値",
    "close": "close closelast closeprice closingprice priceclose closing last lastprice pxlast settle "
    "prc dlyprc prccd clsprc schluss schlusskurs zuletzt dernier cloture cierre ultimo fechamento chiusura "
    "slot slotkoers zamkniecie ostatnio kapanış şimdi закрытие 收盘 收盘价 收盤 收盤價 終値 "
    "종가 price priceusd referencerateusd referencerate kurs preis prix precio preco prezzo fiyat цена c",
    "open": "open openprice priceopen pxopen openprc dlyopen prcod opnprc eroffnung eroffnungskurs "
    "erster ouv ouverture apertura abertura otwarcie açılış откр открытие 开盘 开盘价 開盤 開盤價 "
    "始値 시가 o",
    "high": "high highprice pricehigh pxhigh askhi dlyhigh prchd hiprc max maximum hoch tageshoch plushaut "
    "haut maximo maxima massimo najwyzszy yüksek макс максимум 最高 最高价 最高價 高 高値 고가 hi h",
    "low": "low lowprice pricelow pxlow bidlo dlylow prcld loprc min minimum tief tagestief plusbas bas "
    "minimo minima najnizszy düşük мин минимум 最低 最低价 最低價 低 安値 저가 lo l",
    "factor": "cfacpr dlycumfacpr ajexdi adjfactor adjustfactor adjustmentfactor cumadjfactor splitfactor "
    "splitcoefficient splitratio stocksplits 复权因子 factor",
    "ticker": "permno ticker tickers symbol symbols tic gvkey stkcd pair instrument asset tscode code stock "
    "coin 股票代码 证券代码 종목코드 name",
    "volume": "volume vol volumen hacim объем 成交量 出来高 거래량 trades count marketcap",
    "return": "return returns ret dlyret logreturn logreturns logret retx change pctchange "
    "opentoclose rendite",
    "rv": "rv rv5 realizedvariance realisedvariance rvar rv10 rv5ss rk rkparzen rkth2 rktwoscale medrv rvol "
    "variance volatility sigma2 sigma",
    "bv": "bv bpv bv5 bpv5 bipower bipowervariation",
    "rs_plus": "rsplus rsp rvp rvplus rspos rvpos",
    "rs_minus": "rsminus rsv rsn rvn rvminus rsneg rvneg",
    "rq": "rq rq5 realizedquarticity quarticity",
}
OWNERS = {"ticker", "tickers", "symbols"}  # heading a row that gives each column's ticker
CLOCKS = {"time", "zeit", "uhrzeit", "heure", "hora", "saat", "время", "时间", "時間", "時刻"}
# CRSP's prices, whose minus sign is a flag; and the factors by which a price is divided.
SIGNED = {"prc", "dlyprc", "altprc"}
DIVISORS = {"cfacpr", "dlycumfacpr", "ajexdi"}
_RATES = re.compile(
    r"(?<!high )\b(yields?|ytm|spread|oas|interest|libor|euribor|sofr|sonia|estr|eonia|shibor|effr)\b"
    r"|\b(dff|fedfunds|dprime)\b"
    r"|\b(d?gs|d?tb|dfii|usgg|gdbr|sveny)\d|\bt\d+y|\bbaml\w*[a-z0-9]{4}(?<!triv)\b|\b(tnx|tyx|fvx|irx|daaa|dbaa)\b"
    r"|\b(bond|bill|funds|swap|repo|policy|treasury) rates?\b|^rate$"
    r"|^(us|de|uk|jp)? ?\d+ ?(y|yr|year|mo|month)s?$|利率|利回"
)
_PER_CENT = re.compile(r"(?i)%|per ?cent(?!ile)|prozent|pour ?cent|por ?cien?to|basis points")
_PROFITS = re.compile(r"\b(pn ?l|p (and )?l|profits?|gains? loss(es)?)\b|^pl$|损益|損益|盈亏")
_NOT_A_PRICE = {"time", "date", "prev", "previous", "change", "interest", "week", "52", "volume", "return"}
_WORDS = {
    "rv": {"realized", "realised", "variance", "volatility", "rv", "rv5"},
    "date": {"date", "dates"},
    "return": {"return", "returns", "ret"},
    "volume": {"volume", "volumes"},
}


def _words(name: Any) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text(name))
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain.casefold())


def key(name: Any) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(_words(name))


_KNOWN = {
    key(name): (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())
}
LOOSE = 100


@lru_cache(4096)
def role(name: str) -> tuple[str, int]:
    """What a column holds, going by its name, and a rank: the lower, the surer. ``("", 0)`` if unknown."""
    for spelling in (name, re.sub(r"[(\[].*?[)\]]", "", text(name))):  # "Close (USD)"
        if key(spelling) in _KNOWN:
            return _KNOWN[key(spelling)]
    words = set(_words(name))  # "AAPL.Close", "4. close"
    if not words & _NOT_A_PRICE:
        if words & {"adj", "adjusted"}:
            return ("", 0) if words & {"open", "high", "low", "factor", "ret"} else ("adjusted", LOOSE)
        for word in ("close", "open", "high", "low"):
            if word in words:
                return word, LOOSE
    if words & {"index", "total", "vix", "etf"} and "date" not in words:  # a total return index is a price
        return ("volume", LOOSE) if "volume" in words else ("", 0)
    for found, spellings in _WORDS.items():
        if words & spellings:
            return found, LOOSE
    return "", 0


def suggests(name: str) -> str:
    """The ``--input`` that a name points to, or ``"profits"``, if it is not a price's."""
    words, found = " ".join(_words(name)), role(name)[0]
    if _PROFITS.search(words) and not re.search(r"(?i)%|pct|cent|ret|index|fund", name):
        return "profits"
    if found == "return":
        return "returns"
    if found in ("rv", "bv", "rs_plus", "rs_minus", "rq"):
        return "variance"
    if re.search(r"\b(log|ln)\b|^(log|ln)(p|price|close)$", words):
        return "log-prices"
    return "levels" if _RATES.search(words) else ""


def speaks_of_rates(words: str) -> bool:
    """Whether a title, a unit or a description is that of a yield or a spread."""
    return bool(_PER_CENT.search(words)) or suggests(words) == "levels"


def in_basis_points(name: str) -> bool:
    return bool({"bp", "bps", "basis"} & set(_words(name)))


def dispersion(name: str) -> str:
    """``"variance"`` or ``"volatility"``, if a name says which it holds."""
    if re.search("var|sigma2", key(name)):
        return "variance"
    return "volatility" if re.search("vol|sigma|std|vix", key(name)) else ""


def owner(name: Any) -> str:
    """The ticker in a name like ``AAPL.Close`` or ``Close_AAPL``."""
    bare = re.sub(r"(?i)adj(usted)?|close|open|high|low|volume", "", text(name))
    return bare.strip(" ._-,()'\"")
