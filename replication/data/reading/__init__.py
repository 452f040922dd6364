"""Reading a price file as its vendor, or a spreadsheet, left it.

``reader`` has the two doors. The steps run one way, and none imports a later one:

1. ``containers``, ``table`` and ``formats`` turn bytes into columns, each described once.
2. ``layout`` decides what each column holds.
3. ``timeline`` and ``rows`` give each row its time, and leave out those that cannot be used.
4. ``doubts`` judges the series, and ``footing`` converts and adjusts it.

``cells``, ``names`` and ``stamps`` know how numbers, headers and dates are written.
"""

from replication.data.reading.prices import Doubt, Prices
from replication.data.reading.reader import read_prices

__all__ = ["Doubt", "Prices", "read_prices"]
