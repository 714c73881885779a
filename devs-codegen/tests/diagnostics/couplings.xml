<devs version="1" top="Top" semantics="classic">
  <include href="parts/library.xml"/>
  <family name="Stage"><member model="Relay"/><member model="Printer"/></family>
  <coupled name="Top">
    <input name="in" type="i64"/>
    <output name="out" type="i64"/>
    <component name="ticker" model="Ticker"><set name="perod" value="2"/><set name="count" value="1"/></component>
    <component name="relay" model="Relay" count="2"/>
    <component name="printer" model="Printer"/>
    <component name="other" model="Tikcer"/>
    <couple from="ticker.out" to="printer.in"/>
    <couple from="tickr.out" to="relay.in"/>
    <couple from="relay[2].out" to="ticker[0].out"/>
    <couple from="in" to="out"/>
    <couple from="relay[0].out" to="out"/>
    <couple from="relay[ 0 ].out" to="out"/>
    <couple from="relay[i].out" to="relay[i].in" each="i in 0..2"/>
    <couple from="ticker..out" to="self.out"/>
    <select order="printer tiker printer"/>
  </coupled>
</devs>
