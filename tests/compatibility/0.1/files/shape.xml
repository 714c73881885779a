<devs version="1" top="Lamp" until="3">
  <atomic name="Lamp">
    <param name="period" type="f64" default="1"/>
    <output name="flash" type="u32"/>
    <state name="count" type="u32"/>
  </atomic>
</devs>
