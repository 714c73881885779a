<devs version="1" name="ns2-tank" top="Field" until="1170">
  <struct name="Sensing">
    <doc>The tank has entered a sensor's range, or left it.</doc>
    <field name="node" type="usize"/>
    <field name="sensed" type="bool"/>
  </struct>

  <atomic name="Tank">
    <doc>Drives round its route for ever, and takes equally long for each leg.</doc>
    <param name="route" type="Vec&lt;(f64, f64)>" default="[[0, 0], [100, 0], [64, 45], [10, 100]]"/>
    <param name="leg_time" type="f64" default="100"/>
    <input name="locate"/>
    <output name="position" type="(f64, f64)"/>
    <state name="leg" type="usize"/>
    <phase name="moving" lasts="leg_time">
      <timeout><do>leg = (leg + 1) % route.len();</do></timeout>
    </phase>
    <feedthrough port="locate">
      <send port="position" value="{
        let (from, to) = (route[leg], route[(leg + 1) % route.len()]);
        (from.0 + (to.0 - from.0) * elapsed / leg_time, from.1 + (to.1 - from.1) * elapsed / leg_time)
      }"/>
    </feedthrough>
  </atomic>

  <atomic name="CollisionChecker">
    <doc>Asks where the tank is, and tells the sensors for which that changes something.</doc>
    <param name="sensors" type="Vec&lt;(f64, f64)>"/>
    <param name="range" type="f64" default="5"/>
    <param name="period" type="f64" default="0.1"/>
    <input name="position" type="(f64, f64)"/>
    <output name="locate"/>
    <output name="sensing" type="Sensing"/>
    <state name="before" type="Vec&lt;bool>" init="vec![false; sensors.len()]"/>
    <state name="sensed" type="Vec&lt;bool>"/>
    <phase name="waiting" lasts="period">
      <timeout><send port="locate"/></timeout>
      <on port="position" to="reporting">
        <do>sensed = sensors.iter().map(|(x, y)| (x - msg.0).hypot(y - msg.1) &lt;= range).collect();</do>
      </on>
    </phase>
    <phase name="reporting" lasts="0">
      <timeout to="waiting">
        <send port="sensing" each="node in 0..sensors.len()" if="sensed[node] != before[node]"
              value="Sensing { node, sensed: sensed[node] }"/>
        <do>before = sensed.clone();</do>
      </timeout>
    </phase>
  </atomic>

  <atomic name="Sensor">
    <doc>Has its node in ns send to the base for as long as it senses the tank.</doc>
    <param name="node" type="usize"/>
    <param name="base" type="usize"/>
    <param name="size" type="u32" default="512"/>
    <param name="interval" type="f64" default="0.1"/>
    <param name="jitter" type="bool" default="true"/>
    <input name="detect" type="Sensing"/>
    <output name="start" type="ns2::Traffic&lt;()>"/>
    <output name="stop" type="usize"/>
    <phase name="wait"/>
    <phase name="starting" lasts="0">
      <timeout to="generate">
        <send port="start" value="{
          let traffic = ns2::Packet::new(node, base, size, ()).every(interval);
          if jitter { traffic.jittered() } else { traffic }
        }"/>
      </timeout>
    </phase>
    <phase name="generate"/>
    <phase name="stopping" lasts="0">
      <timeout to="wait"><send port="stop" value="node"/></timeout>
    </phase>
    <on port="detect" if="msg.node == node &amp;&amp; msg.sensed" to="starting"/>
    <on port="detect" if="msg.node == node" to="stopping"/>
  </atomic>

  <atomic name="Base">
    <doc>Counts the packets that arrive. At the end it says how many, and has every battery read.</doc>
    <param name="nodes" type="usize"/>
    <param name="end" type="f64" default="1170"/>
    <input name="receive" type="ns2::Packet&lt;()>"/>
    <output name="packets" type="u64"/>
    <output name="measure" type="usize"/>
    <state name="count" type="u64"/>
    <phase name="listening" lasts="end">
      <on port="receive"><do>count += 1;</do></on>
      <timeout to="done">
        <send port="packets" value="count"/>
        <send port="measure" each="node in 0..nodes" value="node"/>
      </timeout>
    </phase>
    <phase name="done"/>
  </atomic>

  <coupled name="Field">
    <doc>Seven sensors report a tank to their base over a wireless network in ns-2.</doc>
    <param name="sensors" type="Vec&lt;(f64, f64)>"
           default="[[0, 0], [60, 13], [0, 38], [27, 52], [62, 43], [56, 93], [86, 31]]"/>
    <param name="base" type="(f64, f64)" default="[50, 24]"/>
    <output name="sensing" type="Sensing"/>
    <output name="packets" type="u64"/>
    <output name="energy" type="ns2::Energy"/>

    <component name="tank" model="Tank"/>
    <component name="checker" model="CollisionChecker"><set name="sensors" value="sensors"/></component>
    <component name="sensor" model="Sensor" count="sensors.len()">
      <set name="node" value="index"/>
      <set name="base" value="sensors.len()"/>
    </component>
    <component name="base" model="Base"><set name="nodes" value="sensors.len() + 1"/></component>
    <component name="net" model="Ns2"><set name="nodes" value="[&amp;sensors[..], &amp;[base]].concat()"/></component>

    <couple from="checker.locate" to="tank.locate"/>
    <couple from="tank.position" to="checker.position"/>
    <couple from="checker.sensing" to="sensor[*].detect"/>
    <couple from="checker.sensing" to="sensing"/>
    <couple from="sensor[*].start" to="net.start"/>
    <couple from="sensor[*].stop" to="net.stop"/>
    <couple from="net.received" to="base.receive"/>
    <couple from="base.measure" to="net.measure"/>
    <couple from="base.packets" to="packets"/>
    <couple from="net.energy" to="energy"/>
  </coupled>
</devs>
