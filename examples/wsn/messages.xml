<devs version="1">
  <rust src="geometry.rs"/>

  <struct name="Point">
    <doc>A place. The main sensor stands at the origin, in the middle of the field.</doc>
    <field name="x" type="f64"/>
    <field name="y" type="f64"/>
  </struct>

  <struct name="Beacon">
    <doc>The activation. Each node repeats it under its own name, which tells its neighbours of it.</doc>
    <field name="node" type="usize"/>
    <field name="place" type="Point"/>
    <field name="expires" type="f64"/>
  </struct>

  <struct name="Reading">
    <doc>One sensor's sight of the truck. The strength falls from 1 at the sensor to 0 at its range.</doc>
    <field name="sensor" type="usize"/>
    <field name="place" type="Point"/>
    <field name="time" type="f64"/>
    <field name="strength" type="f64"/>
  </struct>

  <struct name="Packet">
    <doc>A reading on one hop. Every node in range hears it, and the node `to` takes it.</doc>
    <field name="to" type="usize"/>
    <field name="reading" type="Reading"/>
  </struct>

  <struct name="Detection">
    <doc>Where the truck is thought to have been at `time`, and how many sensors say so.</doc>
    <field name="time" type="f64"/>
    <field name="place" type="Point"/>
    <field name="sensors" type="usize"/>
  </struct>

  <enum name="Stage">
    <variant name="Arrived"/>
    <variant name="Activated"/>
    <variant name="Spent"/>
  </enum>

  <struct name="Status">
    <doc>A sensor has reached a stage of its life.</doc>
    <field name="sensor" type="usize"/>
    <field name="stage" type="Stage"/>
  </struct>
</devs>
