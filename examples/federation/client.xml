<devs version="1" name="client" top="Home" until="10">
  <include href="model.xml"/>

  <coupled name="Home">
    <output name="request" type="Request"/>
    <output name="receipt" type="Receipt"/>
    <component name="client" model="Client"/>
    <couple from="client.request" to="request"/>
  </coupled>

  <control name="home" use="Federate">
    <doc>Holds the broker, and starts the other federate. Receipts go straight to the output.</doc>
    <set name="run" value="python3 teller.py"/>
    <set name="outputs" value='{"request": "branch/request"}'/>
    <set name="inputs" value='["receipt"]'/>
  </control>
</devs>
