<devs version="1">
  <atomic name="Ticker">
    <param name="period" type="f64" default="1"/>
    <output name="out" type="i64"/>
    <state name="count" type="i64"/>
    <phase name="run" lasts="period"><timeout><send port="out" value="count"/></timeout></phase>
  </atomic>
  <atomic name="Relay">
    <input name="in" type="i64"/>
    <output name="out" type="i64"/>
    <feedthrough port="in"><send port="out" value="msg"/></feedthrough>
  </atomic>
  <atomic name="Printer">
    <input name="in" type="String"/>
  </atomic>
</devs>
