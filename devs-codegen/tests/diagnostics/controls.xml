<devs version="1" top="Top">
  <include href="parts/library.xml"/>
  <coupled name="Net">
    <input name="in" type="i64"/>
    <component name="relay" model="Relay" count="2"/>
    <couple from="in" to="relay[*].in"/>
  </coupled>
  <coupled name="Top">
    <component name="ticker" model="Ticker"/>
    <component name="net" model="Net"/>
    <component name="printer" model="Printer"/>
    <couple from="ticker.out" to="net.in"/>
    <couple from="ticker.out" to="printer.in" map="msg.to_string()"/>
  </coupled>
  <control name="Patterns">
    <message from="tickr.out"><drop if="msg > 1"/></message>
    <message to="net/relay.in"><drop/></message>
    <message to="relay[0].in"><drop/></message>
    <message to="net.in"><drop/></message>
    <message to="**.relay[0].in"><drop/></message>
    <message to="ghost.in" optional="true"><drop/></message>
    <schedule of="net"><advance value="ta"/></schedule>
    <schedule of="net/*" model="Ticker"><drop/></schedule>
  </control>
  <control name="Types">
    <message from="ticker.out"><drop if="msg > 1"/></message>
    <message to="printer.in" type="i64"><disable control="Pattern"/></message>
    <message to="net/*.in"><redirect to="printer.in"/></message>
    <every period="1"><inject to="**.in" value="1"/><inject to="printer.in"/></every>
  </control>
  <control name="Radio" use="Dellay"/>
  <control name="Lossy" use="Loss"><set name="from" value="ticker.uot"/><set name="chanse" value="1"/></control>
</devs>
