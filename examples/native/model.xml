<devs version="1" name="native" top="Plant" until="12">
  <include href="smoother.xml"/>

  <enum name="Severity"><variant name="Mild"/><variant name="Grave"/></enum>

  <struct name="Alarm">
    <field name="severity" type="Severity"/>
    <field name="text" type="String"/>
    <field name="levels" type="Vec&lt;f64>"/>
  </struct>

  <atomic name="Gauge">
    <doc>Reads a value that rises steadily.</doc>
    <param name="slope" type="f64" default="1"/>
    <output name="out" type="Reading"/>
    <phase name="reading" lasts="1">
      <timeout><send port="out" value='Reading { sensor: "boiler".into(), value: slope * now }'/></timeout>
    </phase>
  </atomic>

  <atomic name="Watchman" src="watchman.cpp">
    <doc>Raises the alarm a while after the first level that is too high, and lists all such since.</doc>
    <param name="limit" type="f64" default="4"/>
    <param name="reaction" type="f64" default="3"/>
    <input name="level" type="f64"/>
    <output name="alarm" type="Alarm"/>
  </atomic>

  <coupled name="Plant">
    <output name="level" type="f64"/>
    <output name="alarm" type="Alarm"/>
    <component name="gauge" model="Gauge"/>
    <component name="smoother" model="Smoother"/>
    <component name="watchman" model="Watchman"/>
    <couple from="gauge.out" to="smoother.in"/>
    <couple from="smoother.level" to="watchman.level"/>
    <couple from="smoother.level" to="level"/>
    <couple from="watchman.alarm" to="alarm"/>
  </coupled>
</devs>
