<devs version="1">
  <include href="messages.xml"/>

  <atomic name="CollisionChecker">
    <doc>Asks where the tanks are, and tells the sensors for which that changes something.</doc>
    <param name="period" type="f64" default="0.1"/>
    <input name="position" type="Position"/>
    <output name="locate"/>
    <output name="sensing" type="Sensing"/>
    <state name="before" type="BTreeSet&lt;usize>"/>
    <state name="sensed" type="BTreeSet&lt;usize>"/>
    <phase name="waiting" lasts="period">
      <timeout to="checking"><send port="locate"/><do>before = std::mem::take(&amp;mut sensed);</do></timeout>
    </phase>
    <phase name="checking" lasts="0">
      <on port="position"><do>sensed.insert(sensor_at(msg.place));</do></on>
      <timeout to="waiting">
        <send port="sensing" each="node in 0..SENSORS" if="sensed.contains(&amp;node) != before.contains(&amp;node)"
              value="Sensing { node, sensed: sensed.contains(&amp;node) }"/>
      </timeout>
    </phase>
  </atomic>

  <atomic name="ExplosionChecker">
    <doc>Decides what each blast destroys.</doc>
    <param name="radius" type="f64" default="7"/>
    <param name="lethality" type="f64" default="0.5"/>
    <input name="blast" type="Place"/>
    <input name="position" type="Position"/>
    <output name="locate"/>
    <output name="tank_hit" type="usize"/>
    <output name="sensor_hit" type="usize"/>
    <state name="blasts" type="Vec&lt;Place>"/>
    <state name="positions" type="BTreeMap&lt;usize, Place>"/>
    <state name="tanks" type="Vec&lt;usize>"/>
    <state name="sensors" type="Vec&lt;usize>"/>
    <state name="wrecks" type="BTreeSet&lt;usize>"><doc>The sensors that are destroyed.</doc></state>
    <phase name="waiting" lasts="if blasts.is_empty() { inf } else { 0.0 }">
      <on port="blast" to="waiting"><do>blasts.push(msg);</do></on>
      <timeout to="checking"><send port="locate"/><do>positions.clear();</do></timeout>
    </phase>
    <phase name="checking" lasts="0">
      <on port="position"><do>positions.insert(msg.tank, msg.place);</do></on>
      <timeout to="reporting">
        <do>
          let landed = std::mem::take(&amp;mut blasts);
          let is_hit = |place| landed.iter().any(|&amp;blast| distance(blast, place) &lt;= radius &amp;&amp; rng.chance(lethality));
          tanks = positions.iter().filter(|(_, place)| is_hit(**place)).map(|(tank, _)| *tank).collect();
          sensors = (0..SENSORS).filter(|node| !wrecks.contains(node) &amp;&amp; is_hit(place_of(*node))).collect();
          wrecks.extend(&amp;sensors);
        </do>
      </timeout>
    </phase>
    <phase name="reporting" lasts="0">
      <timeout to="waiting">
        <send port="tank_hit" each="i in 0..tanks.len()" value="tanks[i]"/>
        <send port="sensor_hit" each="i in 0..sensors.len()" value="sensors[i]"/>
      </timeout>
    </phase>
    <on port="blast"><do>blasts.push(msg);</do></on>
  </atomic>

  <atomic name="Referee">
    <doc>Keeps the score. When the last tank dies or time is up, it has the surviving sensors' batteries read.</doc>
    <param name="tanks" type="usize"/>
    <param name="end" type="f64" default="1500"/>
    <param name="battery" type="f64" default="100"><doc>The joules with which ns starts a node.</doc></param>
    <!-- The last tank comes after what else the same blast destroys. -->
    <input name="sensor_hit" type="usize"/>
    <input name="packet" type="News"/>
    <input name="tank_hit" type="usize"/>
    <input name="energy" type="ns2::Energy"/>
    <output name="measure" type="usize"/>
    <output name="summary" type="Summary"/>
    <state name="survivors" type="BTreeSet&lt;usize>" init="(0..SENSORS).collect()"/>
    <state name="score" type="Summary"/>
    <phase name="counting" lasts="end">
      <on port="tank_hit" if="score.tanks_destroyed + 1 == tanks" to="ending"><do>score.tanks_destroyed += 1;</do></on>
      <on port="tank_hit"><do>score.tanks_destroyed += 1;</do></on>
      <on port="sensor_hit"><do>score.sensors_destroyed += 1; survivors.remove(&amp;msg);</do></on>
      <on port="packet"><do>score.packets += 1; score.missiles += usize::from(msg == News::Detected);</do></on>
      <timeout to="ending"/>
    </phase>
    <phase name="ending" lasts="0">
      <timeout to="reading">
        <send port="measure" each="node in 0..SENSORS" if="survivors.contains(&amp;node)" value="node"/>
      </timeout>
    </phase>
    <phase name="reading" lasts="if survivors.is_empty() { 0.0 } else { inf }">
      <on port="energy" to="reading">
        <do>
          score.joules += (battery - msg.joules) / (SENSORS - score.sensors_destroyed) as f64;
          survivors.remove(&amp;msg.node);
        </do>
      </on>
      <timeout to="done"><send port="summary" value="score"/></timeout>
    </phase>
    <phase name="done"/>
  </atomic>
</devs>
