<devs version="1" top="Pair" until="3">
  <atomic name="Radio" use="Ns2" type="String" src="radio.tcl"/>

  <coupled name="Pair">
    <input name="send" type="ns2::Packet&lt;String>"/>
    <output name="heard" type="String"/>
    <component name="net" model="Radio"><set name="nodes" value="vec![(0.0, 0.0), (80.0, 0.0)]"/></component>
    <couple from="send" to="net.send"/>
    <couple from="net.received" to="heard" map="msg.payload"/>
  </coupled>

  <control name="Air" use="Ns2Network" enabled="false"><set name="to" value="heard"/><set name="nodes" value='{"net": [0, 0]}'/></control>
  <control name="home" use="Federate" enabled="false"><set name="outputs" value='{"heard": "peer/in"}'/></control>
  <control name="Far" use="Part" enabled="false"><set name="models" value="net"/></control>
</devs>
