<devs version="1" top="Hazards">
  <doc>Harmless as it stands. Each parameter, made large, must meet a limit and not the end of memory.</doc>
  <atomic name="Echo">
    <param name="starts" type="bool"/>
    <input name="in" type="u64"/>
    <output name="out" type="u64"/>
    <state name="owed" type="usize" init="usize::from(starts)"/>
    <phase name="repeating" lasts="0">
      <timeout to="idle"><send port="out" value="1" each="_ in 0..owed"/><do>owed = 0;</do></timeout>
    </phase>
    <phase name="idle"/>
    <on port="in" to="repeating"><do>owed += 1;</do></on>
  </atomic>

  <coupled name="Nest">
    <param name="width" type="usize"/>
    <component name="inner" model="Nest" count="width"><set name="width" value="width"/></component>
  </coupled>

  <coupled name="Hazards">
    <param name="count" type="usize"/>
    <param name="width" type="usize"/>
    <param name="echoes" type="usize"/>
    <input name="in" type="u64"/>
    <component name="door" model="Echo"/>
    <component name="many" model="Echo" count="count"/>
    <component name="nest" model="Nest"><set name="width" value="width"/></component>
    <component name="echo" model="Echo" count="echoes"><set name="starts" value="true"/></component>
    <couple from="in" to="door.in"/>
    <couple from="echo[*].out" to="echo[*].in"/>
  </coupled>
</devs>
