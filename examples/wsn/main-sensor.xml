<devs version="1">
  <include href="messages.xml"/>
  <rust src="routing.rs"/>
  <rust src="locate.rs"/>

  <coupled name="MainSensor">
    <doc>The sink: activates the network and works out where the truck is.</doc>
    <param name="sensing_range" type="f64"/>
    <input name="packet" type="Packet"/>
    <input name="hail"/>
    <output name="beacon" type="Beacon"/>
    <output name="detection" type="Detection"/>

    <component name="antenna" model="SinkAntenna"/>
    <component name="processor" model="SinkProcessor"><set name="sensing_range" value="sensing_range"/></component>

    <couple from="packet" to="antenna.packet"/>
    <couple from="hail" to="antenna.hail"/>
    <couple from="antenna.beacon" to="beacon"/>
    <couple from="antenna.reply" to="beacon"/>
    <couple from="antenna.reading" to="processor.reading"/>
    <couple from="processor.detection" to="detection"/>
  </coupled>

  <atomic name="SinkAntenna">
    <doc>Sends the activation once, and takes the packets that are meant for it.</doc>
    <param name="activates_at" type="f64" default="0.5"/>
    <input name="packet" type="Packet"/>
    <input name="hail"/>
    <output name="beacon" type="Beacon" retain="true"/>
    <output name="reply" type="Beacon"/>
    <output name="reading" type="Reading"/>
    <state name="is_active" type="bool"/>

    <phase name="waiting" lasts="activates_at">
      <timeout to="active"><send port="beacon" value="Beacon::MAIN"/><do>is_active = true;</do></timeout>
    </phase>
    <phase name="active"/>

    <feedthrough port="packet" if="msg.to == Beacon::MAIN.node"><send port="reading" value="msg.reading"/></feedthrough>
    <feedthrough port="hail" if="is_active"><send port="reply" value="Beacon::MAIN"/></feedthrough>
  </atomic>

  <atomic name="SinkProcessor">
    <doc>Gathers the readings of each instant for `patience`, then estimates the truck's place.</doc>
    <param name="sensing_range" type="f64"/>
    <param name="patience" type="f64" default="0.25"/>
    <input name="reading" type="Reading"/>
    <output name="detection" type="Detection"/>
    <state name="pending" type="VecDeque&lt;Reading>"><doc>Oldest first.</doc></state>

    <phase name="gathering" lasts="pending.front().map_or(inf, |oldest| oldest.time + patience - now)">
      <on port="reading" if="patience > now - msg.time" to="gathering">
        <do>file_reading(&amp;mut pending, msg);</do>
      </on>
      <timeout>
        <send port="detection" value="Detection::of_oldest(&amp;pending, sensing_range)"/>
        <do>pending.drain(..count_oldest(&amp;pending));</do>
      </timeout>
    </phase>
  </atomic>
</devs>
