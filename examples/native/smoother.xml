<devs version="1" top="Smoother">
  <struct name="Reading">
    <field name="sensor" type="String"/>
    <field name="value" type="f64"/>
  </struct>

  <atomic name="Smoother" src="smoother.c">
    <doc>Follows its readings with an exponential average, and sends that in each period.</doc>
    <param name="weight" type="f64" default="0.5"><doc>The share of the newest reading.</doc></param>
    <param name="period" type="f64" default="2"/>
    <input name="in" type="Reading"/>
    <output name="level" type="f64"/>
  </atomic>
</devs>
