<devs version="1" name="ns2-battle" top="Battle" until="1500">
  <include href="units.xml"/>
  <include href="checkers.xml"/>

  <atomic name="Radio" use="Ns2" type="News"/>

  <coupled name="Battle">
    <doc>A base fires at the tanks that its sensors report over a wireless network in ns-2.</doc>
    <param name="tanks" type="usize" default="5"/>
    <param name="alive" type="bool"><doc>Whether a sensor that senses nothing sends signs of life.</doc></param>
    <output name="summary" type="Summary"/>

    <component name="tank" model="Tank" count="tanks"><set name="tank" value="index"/></component>
    <component name="sensor" model="Sensor" count="SENSORS">
      <set name="node" value="index"/>
      <set name="alive" value="alive"/>
    </component>
    <component name="base" model="Base"/>
    <component name="collisions" model="CollisionChecker"/>
    <component name="explosions" model="ExplosionChecker"/>
    <component name="referee" model="Referee"><set name="tanks" value="tanks"/></component>
    <component name="net" model="Radio"><set name="nodes" value="(0..=BASE).map(place_of).collect()"/></component>

    <couple from="collisions.locate" to="tank[*].locate"/>
    <couple from="explosions.locate" to="tank[*].locate"/>
    <couple from="tank[*].position" to="collisions.position"/>
    <couple from="tank[*].position" to="explosions.position"/>
    <couple from="collisions.sensing" to="sensor[*].detect"/>
    <couple from="explosions.tank_hit" to="tank[*].hit"/>
    <couple from="explosions.sensor_hit" to="sensor[*].hit"/>

    <couple from="sensor[*].send" to="net.send"/>
    <couple from="sensor[*].start" to="net.start"/>
    <couple from="sensor[*].stop" to="net.stop"/>
    <couple from="net.received" to="base.receive"/>

    <couple from="explosions.tank_hit" to="referee.tank_hit"/>
    <couple from="explosions.sensor_hit" to="referee.sensor_hit"/>
    <couple from="net.received" to="referee.packet" map="msg.payload"/>
    <couple from="referee.measure" to="net.measure"/>
    <couple from="net.energy" to="referee.energy"/>
    <couple from="referee.summary" to="summary"/>
  </coupled>

  <control name="Ceasefire">
    <doc>Ends the run with the summary.</doc>
    <message from="referee.summary"><stop/></message>
  </control>
</devs>
