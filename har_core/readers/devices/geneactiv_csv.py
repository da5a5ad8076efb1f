"""GENEActiv's CSV export: 100 lines of header, then time, x, y, z in g, light, button and temperature."""

from har_core.errors import UnreadableFile
from har_core.readers.streams import refuse_epochs
from har_core.readers.tables.dates import parse_zone
from har_core.readers.tables.layout import Axes, Layout, in_preamble
from har_core.readers.tables.table import Table

_REMEDY = "Choose the .bin file, or convert it to an uncompressed CSV."


def layout(table: Table) -> Layout | None:
    if not in_preamble(table, r"^Device Type,\s*(GENEActiv)"):
        return None
    if len(table.names) >= 12:
        refuse_epochs(_REMEDY)
    if len(table.names) > 7:
        raise UnreadableFile("Commas separate both its columns and its decimals.", _REMEDY)
    if len(table.names) < 4:
        return None
    rate = in_preamble(table, r"^Measurement Frequency,([0-9]{1,4}(\.[0-9]+)?)")
    return Layout(
        format="geneactiv_csv",
        sensors={"acc": Axes((1, 2, 3), "g")},
        time=0,
        rate_hz=float(rate or 0) or None,
        zone=parse_zone(in_preamble(table, r"^Time Zone,(.*)")),
        device_clock=True,
    )
