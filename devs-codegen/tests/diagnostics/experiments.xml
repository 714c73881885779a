<devs version="1" top="Top">
  <struct name="Order"><field name="size" type="u32"/></struct>
  <atomic name="Backlog" use="Queue" type="Ordre"/>
  <atomic name="End" use="Sink" type="Order"/>
  <atomic name="Own" type="Order"><state name="wait" type="Taly"/></atomic>
  <atomic name="Belt" use="Delay" type="Order"/>
  <coupled name="Top">
    <component name="source" model="Source"><set name="peroid" value="2"/></component>
    <component name="belt" model="Belt"/>
    <component name="server" model="Sever"/>
    <couple from="source.out" to="belt.in"/>
  </coupled>
  <experiment name="a" replications="0">
    <measure name="source.count"/>
    <plot measure="source.cuont"/>
  </experiment>
  <experiment name="a"><vary name="source.period"/></experiment>
</devs>
