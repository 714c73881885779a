<devs version="1" name="antivirus" top="AntiVirusExp" until="1000">
  <include href="network.xml"/>
  <include href="frame.xml"/>
  <include href="study.xml"/>

  <coupled name="AntiVirusExp">
    <doc>Two workstations in a row, fed with messages and with alerts that make some of them suspect.</doc>
    <param name="messages" type="String" default="10"/>
    <param name="alerts" type="String" default="10"/>
    <output name="out" type="Message"/>
    <output name="virusDet" type="Message"/>
    <component name="frame" model="ExpFrame">
      <set name="messages" value="messages"/>
      <set name="alerts" value="alerts"/>
    </component>
    <component name="net" model="SimpleNetwork"/>
    <couple from="frame.outMsg" to="net.in"/>
    <couple from="frame.outVirus" to="net.alertSignal"/>
    <couple from="net.out" to="frame.in"/>
    <couple from="net.virusDet" to="frame.virus"/>
    <couple from="net.out" to="out"/>
    <couple from="net.virusDet" to="virusDet"/>
  </coupled>
</devs>
