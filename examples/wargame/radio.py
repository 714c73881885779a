"""The brigade's radio nets, as a federate that decides when each message arrives.

A post shares one channel with its subordinates, and a message waits until that is free. An order is
sent once, and heard by all of them. With `--ideal` nobody waits, which is the formula of model.xml.
"""

import json
import sys
from collections import defaultdict

import helics  # type: ignore[import-not-found, import-untyped, unused-ignore]

BITS_PER_SECOND = 5000
BITS = {"report": 4000, "order": 2000}


class Nets:
    def __init__(self, is_ideal: bool) -> None:
        self.is_ideal = is_ideal
        self.free_at: defaultdict[str, float] = defaultdict(float)
        # For each post, when it last gave an order and when that is heard.
        self.orders: dict[str, tuple[float, float]] = {}

    def arrival(self, now: float, source: str, destination: str) -> float:
        sender, kind = source.split(".")
        if kind == "order" and sender in self.orders and self.orders[sender][0] == now:
            return self.orders[sender][1]
        superior = sender if kind == "order" else destination.split(".")[0]
        start = now if self.is_ideal else max(now, self.free_at[superior])
        self.free_at[superior] = end = start + BITS[kind] / BITS_PER_SECOND
        if kind == "order":
            self.orders[sender] = (now, end)
        return end


def main() -> None:
    nets = Nets("--ideal" in sys.argv)
    federate = helics.helicsCreateMessageFederate("nets", helics.helicsCreateFederateInfo())
    radio = federate.register_global_endpoint("radio")
    federate.enter_executing_mode()
    while federate.request_time(helics.HELICS_TIME_MAXTIME) < helics.HELICS_TIME_MAXTIME:
        while radio.has_message():
            message = radio.get_message()
            parcel = json.loads(message.data)
            arrival = nets.arrival(message.time, parcel["from"], parcel["to"])
            radio.send_data(json.dumps({"id": parcel["id"]}), message.source, arrival)
    federate.disconnect()


if __name__ == "__main__":
    main()
