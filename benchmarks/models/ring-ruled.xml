<devs version="1" name="ring-ruled" top="Ring" until="5000">
  <include href="ring.xml"/>

  <control name="OneLink">
    <doc>Matches one route of the ring, and no other.</doc>
    <message from="node[0].out"><delay by="0.25"/></message>
  </control>
</devs>
