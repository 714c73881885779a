<devs version="1">
  <include href="messages.xml"/>
  <rust src="plan.rs"/>

  <struct name="Site">
    <doc>Where one sensor stands, and from when until when its battery runs.</doc>
    <field name="sensor" type="usize"/>
    <field name="place" type="Point"/>
    <field name="sensing_range" type="f64"/>
    <field name="arrives" type="f64"/>
    <field name="expires" type="f64"/>
    <field name="hears_main" type="bool"/>
  </struct>

  <struct name="Plan">
    <doc>The deployment, which the static and the dynamic run share.</doc>
    <field name="sites" type="Vec&lt;Site>"><doc>In order of arrival.</doc></field>
    <field name="in_range" type="Vec&lt;Vec&lt;usize>>"><doc>For each site, the others in radio range.</doc></field>
    <field name="sensing_range" type="f64"/>
  </struct>
</devs>
