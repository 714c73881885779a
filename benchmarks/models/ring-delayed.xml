<devs version="1" name="ring-delayed" top="Ring" until="5000">
  <include href="ring.xml"/>

  <control name="EveryLink">
    <message from="node[*].out"><delay by="0.25"/></message>
  </control>
</devs>
