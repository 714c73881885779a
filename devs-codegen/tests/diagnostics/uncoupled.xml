<devs version="1" top="Net">
  <atomic name="Node">
    <input name="in"/><output name="lonely"/><output name="later"/><output name="inner"/>
    <on port="in">
      <change><addCoupling from="a.later" to="b.in"/><addCoupling from="box.outer" to="b.in"/></change>
    </on>
  </atomic>
  <coupled name="Box">
    <output name="outer"/>
    <component name="node" model="Node"/>
    <couple from="node.inner" to="outer"/>
  </coupled>
  <coupled name="Net">
    <component name="a" model="Node"/><component name="b" model="Node"/><component name="box" model="Box"/>
  </coupled>
  <control name="Route">
    <message from="a.lonely"><redirect to="b.in"/></message>
    <message from="a.later"><drop/></message>
    <message from="box/node.inner"><drop/></message>
  </control>
</devs>
