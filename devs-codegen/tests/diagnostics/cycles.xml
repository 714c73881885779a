<devs version="1" top="Top">
  <include href="parts/library.xml"/>
  <coupled name="Egg"><component name="hen" model="Hen"/></coupled>
  <coupled name="Hen"><component name="eggs" model="Egg" count="2"/></coupled>
  <coupled name="Wrapped">
    <input name="in" type="i64"/>
    <output name="out" type="i64"/>
    <component name="inner" model="Relay"/>
    <couple from="in" to="inner.in"/>
    <couple from="inner.out" to="out"/>
  </coupled>
  <coupled name="Top">
    <param name="closed" type="bool"/>
    <component name="left" model="Wrapped"/>
    <component name="right" model="Relay"/>
    <component name="guarded" model="Relay"/>
    <couple from="left.out" to="right.in"/>
    <couple from="right.out" to="left.in"/>
    <couple from="guarded.out" to="guarded.in" if="closed"/>
  </coupled>
</devs>
