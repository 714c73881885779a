<devs version="1" top="Peak">
  <atomic name="Peak" src="peak.c">
    <doc>Sends the highest value of a window, which opens with the first value that arrives.</doc>
    <param name="window" type="f64" default="1"/>
    <input name="in" type="f64"/>
    <output name="highest" type="f64"/>
  </atomic>
</devs>
