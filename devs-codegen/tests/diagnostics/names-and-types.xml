<devs version="1" top="Ticker">
  <include href="parts/library.xml"/>
  <rust src="parts/helper.rs"/>
  <struct name="Job"><field name="id" type="u46"/><field name="id" type="xs:dubble"/></struct>
  <struct name="List"><field name="rest" type="Option&lt;Rest>"/></struct>
  <struct name="Rest"><field name="list" type="(u8, List)"/></struct>
  <enum name="Nothing"/>
  <atomic name="Ticker"/>
  <atomic name="my-model">
    <input name="self" type="double"/>
    <input name="whole" type="u8" object="true"/>
    <output name="both" retain="true" answer="()"/>
    <state name="now" type="Vec"/>
    <state name="nested" type="Loop"/>
  </atomic>
</devs>
