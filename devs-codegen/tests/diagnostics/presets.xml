<devs version="1" top="Top">
  <atomic name="Fast"><param name="rate" type="f64"/></atomic>
  <atomic name="Slow"/>
  <family name="Any"><member model="Fast"/><member model="Slow"/></family>
  <coupled name="Top"><param name="n" type="u8"/><component name="part" model="Any" count="n"/></coupled>
  <control name="Lag" use="Delay"/>

  <set name="n" value="3"/>
  <set name="part[1].rate" value="2"/>
  <set name="Lag.by" value="2"/>
  <choose name="part[*]" member="Slow"/>

  <set name="n" value="many"/>
  <set name="part[*].rat" value="2"/>
  <set name="Lag.bye" value="2"/>
  <choose name="parts[0]" member="Slow"/>
  <choose name="part[0]" member="Top"/>
</devs>
