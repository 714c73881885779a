<devs version="1">
  <include href="messages.xml"/>

  <atomic name="Weapon">
    <doc>Fires one shot for each order, one after another.</doc>
    <param name="number" type="usize"/>
    <param name="aiming_time" type="f64" default="8"/>
    <input name="order" type="Order"/>
    <output name="shot" type="Shot"/>
    <state name="targets" type="VecDeque&lt;usize>"/>

    <phase name="ready">
      <on port="order" if="msg.to == number" to="aiming"><do>targets.push_back(msg.vehicle);</do></on>
    </phase>
    <phase name="aiming" lasts="aiming_time">
      <on port="order" if="msg.to == number"><do>targets.push_back(msg.vehicle);</do></on>
      <timeout if="targets.len() > 1">
        <send port="shot" value="Shot { vehicle: targets[0] }"/>
        <do>targets.pop_front();</do>
      </timeout>
      <timeout to="ready">
        <send port="shot" value="Shot { vehicle: targets[0] }"/>
        <do>targets.pop_front();</do>
      </timeout>
    </phase>
  </atomic>
</devs>
