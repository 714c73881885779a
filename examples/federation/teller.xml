<devs version="1" name="teller" top="Branch">
  <include href="model.xml"/>

  <coupled name="Branch">
    <input name="request" type="Request"/>
    <output name="receipt" type="Receipt"/>
    <component name="teller" model="Teller"/>
    <couple from="request" to="teller.request"/>
    <couple from="teller.receipt" to="receipt"/>
  </coupled>

  <control name="branch" use="Federate">
    <doc>Joins the broker of another federate.</doc>
    <set name="broker" value="127.0.0.1"/>
    <set name="outputs" value='{"receipt": "home/receipt"}'/>
  </control>
</devs>
