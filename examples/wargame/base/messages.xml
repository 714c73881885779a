<devs version="1">
  <struct name="Movement">
    <doc>An enemy vehicle breaks cover. Vehicles are numbered in the order in which they do.</doc>
    <field name="vehicle" type="usize"/>
    <field name="sector" type="usize"/>
  </struct>

  <struct name="Report">
    <doc>Goes up: this vehicle has been seen.</doc>
    <field name="vehicle" type="usize"/>
  </struct>

  <struct name="Order">
    <doc>Goes down to all subordinates: the one with the number `to` is to engage this vehicle.</doc>
    <field name="to" type="usize"/>
    <field name="vehicle" type="usize"/>
  </struct>

  <struct name="Shot">
    <field name="vehicle" type="usize"/>
  </struct>

  <struct name="Task">
    <doc>A report or an order that waits in a command post. Tasks sort by vehicle.</doc>
    <field name="vehicle" type="usize"/>
    <field name="goes_down" type="bool"/>
  </struct>
</devs>
