<devs version="1" top="A">
  <atomic name="A">
    <input name="in"/>
    <state name="count" type="u64"/>
    <phase name="stuck" lasts="2"/>
    <on port="in"><do>cuont += 1;</do></on>
    <on port="in" if="count > 0"/>
  </atomic>
</devs>
