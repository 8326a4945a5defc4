import textwrap

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output


def sources(wait: o.Wait = 1.5, lsl_network: o.LslNetwork = False, as_json: o.Json = False) -> None:
    """List LSL streams and BrainFlow boards."""
    from volition.drivers.boards import board_names
    from volition.drivers.lsl.config import allow_network
    from volition.drivers.lsl.discovery import find_streams, header_of

    allow_network(lsl_network)
    headers = [header_of(stream) for stream in find_streams(lambda header: False, wait)]
    streams = [{"name": h.name, "type": h.type, "channels": h.channel_count, "rate": h.rate_hz} for h in headers]
    boards = sorted(board_names())
    lines = ["LSL streams (--source lsl:NAME, --markers lsl:NAME)"]
    lines += [f"  {h.name} ({h.type}): {h.channel_count} channels, {h.rate_hz:g} Hz" for h in headers]
    if not streams:
        lines.append("  none" if lsl_network else "  none on this machine; --lsl-network looks further")
    lines.append("BrainFlow boards (--source brainflow:BOARD)")
    lines += textwrap.wrap(", ".join(boards), 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    lines.append("The simulator (--source synthetic)")
    output.result(as_json, {"lsl": streams, "brainflow": boards}, "\n".join(lines))
