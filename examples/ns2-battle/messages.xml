<devs version="1">
  <rust src="grid.rs"/>

  <enum name="News">
    <doc>What a packet tells the base.</doc>
    <variant name="Alive"/>
    <variant name="Detected"/>
  </enum>

  <struct name="Position">
    <field name="tank" type="usize"/>
    <field name="place" type="(f64, f64)"/>
  </struct>

  <struct name="Sensing">
    <doc>A sensor's square has got its first tank, or lost its last.</doc>
    <field name="node" type="usize"/>
    <field name="sensed" type="bool"/>
  </struct>

  <struct name="Summary">
    <field name="tanks_destroyed" type="usize"/>
    <field name="sensors_destroyed" type="usize"/>
    <field name="missiles" type="usize"/>
    <field name="packets" type="u64"><doc>Those that have reached the base.</doc></field>
    <field name="joules" type="f64"><doc>What a sensor that survives has used, on average.</doc></field>
  </struct>
</devs>
