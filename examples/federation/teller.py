"""The teller as a federate in Python. With `--hurry` it also has the client replaced by a quicker one."""

import json
import sys

import helics  # type: ignore[import-not-found, import-untyped, unused-ignore]

HURRY = """<changes><change at="5">
  <replaceModel name="client" model="Client" carry="true"><set name="period" value="1"/></replaceModel>
</change></changes>"""


def main() -> None:
    info = helics.helicsCreateFederateInfo()
    federate = helics.helicsCreateMessageFederate("branch", info)
    counter = federate.register_global_endpoint("branch/request")
    federate.enter_executing_mode()
    if "--hurry" in sys.argv:
        counter.send_data(HURRY, "home:changes")

    balance, now = 0, 0.0
    while now < helics.HELICS_TIME_MAXTIME:
        # A message ends the wait early. Iteration lets it come at the instant that was last granted.
        now, _ = helics.helicsFederateRequestTimeIterative(
            federate, helics.HELICS_TIME_MAXTIME, helics.HELICS_ITERATION_REQUEST_ITERATE_IF_NEEDED
        )
        while counter.has_message():
            request = json.loads(counter.get_message().data)
            balance += request["amount"]
            counter.send_data(json.dumps({"id": request["id"], "balance": balance}), "home/receipt")
    federate.disconnect()


if __name__ == "__main__":
    main()
