<devs version="1">
  <include href="antenna.xml"/>

  <coupled name="Sensor">
    <param name="site" type="Site"/>
    <param name="leaves_when_spent" type="bool"/>
    <input name="truck" type="Point"/>
    <input name="beacon" type="Beacon"/>
    <input name="packet" type="Packet"/>
    <input name="hail"/>
    <output name="beacon" type="Beacon"/>
    <output name="packet" type="Packet"/>
    <output name="hail"/>
    <output name="reading" type="Reading"/>
    <output name="status" type="Status"/>

    <component name="antenna" model="Antenna"><set name="site" value="site"/></component>
    <component name="processor" model="Processor"><set name="site" value="site"/></component>
    <component name="sensing" model="SensingUnit"><set name="site" value="site"/></component>
    <component name="battery" model="Battery">
      <set name="site" value="site"/>
      <set name="removes_sensor" value="leaves_when_spent"/>
    </component>

    <couple from="beacon" to="antenna.beacon"/>
    <couple from="packet" to="antenna.packet"/>
    <couple from="hail" to="antenna.hail"/>
    <couple from="antenna.beacon" to="beacon"/>
    <couple from="antenna.reply" to="beacon"/>
    <couple from="antenna.packet" to="packet"/>
    <couple from="antenna.hail" to="hail"/>

    <couple from="antenna.activation" to="processor.activation"/>
    <couple from="processor.activation" to="sensing.activation"/>
    <couple from="truck" to="sensing.truck"/>
    <couple from="sensing.strength" to="processor.strength"/>
    <couple from="processor.reading" to="antenna.reading"/>

    <couple from="battery.started" to="antenna.started"/>
    <couple from="battery.spent" to="antenna.spent"/>
    <couple from="battery.spent" to="processor.spent"/>
    <couple from="battery.spent" to="sensing.spent"/>

    <couple from="processor.reading" to="reading"/>
    <couple from="battery.started" to="status" map="Status { sensor: site.sensor, stage: Stage::Arrived }"/>
    <couple from="processor.activation" to="status" map="Status { sensor: site.sensor, stage: Stage::Activated }"/>
    <couple from="battery.spent" to="status" map="Status { sensor: site.sensor, stage: Stage::Spent }"/>
  </coupled>

  <atomic name="SensingUnit">
    <doc>Once activated, measures how near the truck is.</doc>
    <param name="site" type="Site"/>
    <input name="truck" type="Point"/>
    <input name="activation"/>
    <input name="spent"/>
    <output name="strength" type="f64"/>
    <state name="distance" type="f64"/>

    <phase name="inactive"><on port="activation" to="watching"/></phase>
    <phase name="watching">
      <on port="truck" if="site.sensing_range > site.place.distance(msg)" to="telling">
        <do>distance = site.place.distance(msg);</do>
      </on>
    </phase>
    <phase name="telling" lasts="0">
      <timeout to="watching"><send port="strength" value="1.0 - distance / site.sensing_range"/></timeout>
    </phase>
    <phase name="dead"/>
    <on port="spent" to="dead"/>
  </atomic>

  <atomic name="Processor">
    <doc>Switches the sensing unit on, and turns what it measures into readings.</doc>
    <param name="site" type="Site"/>
    <input name="activation"/>
    <input name="strength" type="f64"/>
    <input name="spent"/>
    <output name="activation"/>
    <output name="reading" type="Reading"/>
    <state name="strength" type="f64"/>

    <phase name="inactive"><on port="activation" to="activating"/></phase>
    <phase name="activating" lasts="0">
      <timeout to="ready"><send port="activation"/></timeout>
    </phase>
    <phase name="ready">
      <on port="strength" to="reporting"><do>strength = msg;</do></on>
    </phase>
    <phase name="reporting" lasts="0">
      <timeout to="ready">
        <send port="reading" value="Reading { sensor: site.sensor, place: site.place, time: now, strength }"/>
      </timeout>
    </phase>
    <phase name="dead"/>
    <on port="spent" to="dead"/>
  </atomic>

  <atomic name="Battery">
    <doc>Powers its sensor from its arrival until it expires.</doc>
    <param name="site" type="Site"/>
    <param name="removes_sensor" type="bool"/>
    <output name="started"/>
    <output name="spent"/>

    <phase name="stored" lasts="site.arrives - now">
      <timeout to="running"><send port="started"/></timeout>
    </phase>
    <phase name="running" lasts="site.expires - now">
      <timeout if="removes_sensor" to="dead">
        <send port="spent"/>
        <change><action type="relativeLevel" level="2"><removeModel name="self"/></action></change>
      </timeout>
      <timeout to="dead"><send port="spent"/></timeout>
    </phase>
    <phase name="dead"/>
  </atomic>
</devs>
