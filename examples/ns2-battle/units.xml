<devs version="1">
  <include href="messages.xml"/>

  <atomic name="Tank">
    <doc>Drives from one random place to the next, until it is hit.</doc>
    <param name="tank" type="usize"/>
    <param name="leg_time" type="f64" default="100"/>
    <input name="locate"/>
    <input name="hit" type="usize"/>
    <output name="position" type="Position"/>
    <state name="from" type="Place" init="(rng.uniform(0.0, WIDTH), rng.uniform(0.0, WIDTH))"/>
    <state name="to" type="Place" init="(rng.uniform(0.0, WIDTH), rng.uniform(0.0, WIDTH))"/>
    <phase name="moving" lasts="leg_time">
      <timeout><do>from = to; to = (rng.uniform(0.0, WIDTH), rng.uniform(0.0, WIDTH));</do></timeout>
    </phase>
    <on port="hit" if="msg == tank"><change><removeModel name="self"/></change></on>
    <feedthrough port="locate">
      <send port="position" value="Position { tank, place: between(from, to, elapsed / leg_time) }"/>
    </feedthrough>
  </atomic>

  <atomic name="Sensor">
    <doc>Sends traffic while it senses a tank, and otherwise perhaps a sign of life now and then.</doc>
    <param name="node" type="usize"/>
    <param name="alive" type="bool"/>
    <param name="alive_interval" type="f64" default="1"/>
    <param name="interval" type="f64" default="0.1"/>
    <param name="size" type="u32" default="512"/>
    <input name="hit" type="usize"/>
    <input name="detect" type="Sensing"/>
    <output name="send" type="ns2::Packet&lt;News>"/>
    <output name="start" type="ns2::Traffic&lt;News>"/>
    <output name="stop" type="usize"/>
    <state name="is_sensing" type="bool"/>
    <phase name="booting" lasts="rng.uniform(0.0, 1.0)">
      <on port="detect" if="msg.node == node"><do>is_sensing = msg.sensed;</do></on>
      <timeout if="is_sensing" to="starting"/>
      <timeout to="wait"/>
    </phase>
    <phase name="wait" lasts="if alive { alive_interval } else { inf }">
      <on port="detect" if="msg.node == node" to="starting"/>
      <timeout><send port="send" value="ns2::Packet::new(node, BASE, size, News::Alive)"/></timeout>
    </phase>
    <phase name="starting" lasts="0">
      <timeout to="generate">
        <send port="start" value="ns2::Packet::new(node, BASE, size, News::Detected).every(interval).jittered()"/>
      </timeout>
    </phase>
    <phase name="generate">
      <on port="detect" if="msg.node == node" to="stopping"/>
    </phase>
    <phase name="stopping" lasts="0">
      <timeout to="wait"><send port="stop" value="node"/></timeout>
    </phase>
    <phase name="dying" lasts="0">
      <timeout to="destroyed"><send port="stop" value="node"/></timeout>
    </phase>
    <phase name="destroyed"/>
    <on port="hit" if="msg == node" to="dying"/>
  </atomic>

  <atomic name="Base">
    <doc>Launches a missile at the sender of each packet that reports a tank.</doc>
    <input name="receive" type="ns2::Packet&lt;News>"/>
    <state name="missiles" type="usize"/>
    <on port="receive" if="msg.payload == News::Detected">
      <change>
        <addModel name="missile[missiles]" model="Missile"><set name="target" value="place_of(msg.from)"/></addModel>
        <addCoupling from="missile[missiles].blast" to="explosions.blast"/>
      </change>
      <do>missiles += 1;</do>
    </on>
  </atomic>

  <atomic name="Missile">
    <param name="target" type="Place"/>
    <param name="flight_time" type="f64" default="5"/>
    <output name="blast" type="Place"/>
    <phase name="moving" lasts="flight_time">
      <timeout><send port="blast" value="target"/><change><removeModel name="self"/></change></timeout>
    </phase>
  </atomic>
</devs>
