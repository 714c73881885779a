<devs version="1">
  <include href="messages.xml"/>

  <coupled name="Enemy">
    <param name="sectors" type="usize"/>
    <param name="vehicles" type="usize" default="300"/>
    <input name="shot" type="Shot"/>
    <output name="movement" type="Movement"/>
    <output name="kill" type="usize"/>
    <output name="survival" type="f64"/>

    <component name="column" model="Column">
      <set name="sectors" value="sectors"/>
      <set name="vehicles" value="vehicles"/>
    </component>
    <component name="tally" model="Tally"><set name="vehicles" value="vehicles"/></component>

    <couple from="shot" to="column.shot"/>
    <couple from="column.movement" to="movement"/>
    <couple from="column.kill" to="kill"/>
    <couple from="column.kill" to="tally.kill"/>
    <couple from="tally.survival" to="survival"/>
  </coupled>

  <atomic name="Column">
    <doc>Vehicles cross open ground at random times. A shot can kill one until it is in cover again.</doc>
    <param name="sectors" type="usize"/>
    <param name="vehicles" type="usize"/>
    <param name="mean_gap" type="f64" default="4"/>
    <param name="mean_exposure" type="f64" default="40"/>
    <param name="lethality" type="f64" default="0.6"/>
    <input name="shot" type="Shot"/>
    <output name="movement" type="Movement"/>
    <output name="kill" type="usize"/>
    <state name="sector" type="usize" init="rng.random_range(0..sectors)"/>
    <state name="safe_from" type="Vec&lt;f64>"><doc>For each vehicle that has moved.</doc></state>

    <phase name="advancing" lasts="if vehicles > safe_from.len() { rng.exponential(mean_gap) } else { inf }">
      <timeout>
        <send port="movement" value="Movement { vehicle: safe_from.len(), sector }"/>
        <do>
          // Its luck is drawn now, so that one seed gives the same attack whatever the defence does.
          let exposure = rng.exponential(mean_exposure);
          safe_from.push(if rng.chance(lethality) { now + exposure } else { now });
          sector = rng.random_range(0..sectors);
        </do>
      </timeout>
    </phase>
    <feedthrough port="shot" if="safe_from[msg.vehicle] > now"><send port="kill" value="msg.vehicle"/></feedthrough>
  </atomic>

  <atomic name="Tally">
    <doc>Each period, tells what share of the vehicles is left.</doc>
    <param name="vehicles" type="usize"/>
    <param name="period" type="f64" default="200"/>
    <input name="kill" type="usize"/>
    <output name="survival" type="f64"/>
    <state name="destroyed" type="BTreeSet&lt;usize>"/>

    <phase name="counting" lasts="period">
      <on port="kill"><do>destroyed.insert(msg);</do></on>
      <timeout><send port="survival" value="(vehicles - destroyed.len()) as f64 / vehicles as f64"/></timeout>
    </phase>
  </atomic>
</devs>
