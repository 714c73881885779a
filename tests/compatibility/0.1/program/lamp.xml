<devs version="1" top="Room" until="2">
  <struct name="Flash"><field name="number" type="u32"/><field name="shade" type="Shade"/></struct>
  <enum name="Shade"><variant name="Red"/><variant name="Green"/></enum>
  <atomic name="Lamp">
    <param name="period" type="f64" default="1"/>
    <output name="flash" type="Flash"/>
    <state name="count" type="u32"/>
    <phase name="lit" lasts="period">
      <timeout><send port="flash" value="Flash { number: twice(count), shade: Shade::Green }"/><do>count += 1;</do></timeout>
    </phase>
  </atomic>
  <coupled name="Room">
    <output name="flash" type="Flash"/>
    <component name="lamp" model="Lamp"/>
    <couple from="lamp.flash" to="flash"/>
  </coupled>
  <control name="Dimmer" enabled="false"><param name="by" type="f64"/><message><delay by="by"/></message></control>
</devs>
