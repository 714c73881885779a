<devs version="1">
  <rust src="helpers.rs"/>
  <enum name="Speed"><variant name="Slow"/><variant name="Fast"/></enum>
  <struct name="Parcel">
    <doc>What the depot handles.</doc>
    <field name="id" type="xs:unsignedInt"/>
    <field name="speed" type="Speed"/>
  </struct>
  <struct name="Place"><field name="x" type="f64"/><field name="y" type="f64"/></struct>

  <atomic name="Sender">
    <param name="period" type="f64" default="2"/>
    <param name="speed" type="Speed" default="Fast"/>
    <param name="secret" type="Secret" opaque="true"/>
    <output name="out" type="Parcel" retain="true"/>
    <output name="count" type="u32" answer="id"/>
    <output name="place" type="Place" object="true"/>
    <output name="secret" type="Secret" opaque="true"/>
    <state name="id" type="u32" init="FIRST_ID"/>
    <state name="x" type="f64"/>
    <state name="kept" type="Secret" opaque="true"/>
    <phase name="sending" lasts="period">
      <timeout if="id &lt; 4">
        <send port="out" value="Parcel { id, speed }"/>
        <send port="count" value="id + i as u32" each="i in 0..2" if="id == 1"/>
        <send port="place" value="Place { x, y: 1.0 }"/>
        <do>id += 1;</do>
        <do if="elapsed > 0.0">x = now;</do>
      </timeout>
      <timeout to="spent"/>
    </phase>
    <phase name="spent"/>
  </atomic>

  <atomic name="Van" confluent="external-first">
    <param name="trip" type="f64" default="1"/>
    <input name="in" type="Parcel"/>
    <output name="out" type="Parcel"/>
    <state name="load" type="VecDeque&lt;Parcel>"/>
    <state name="trips" type="Tally"/>
    <on port="in"><do>load.push_back(msg);</do></on>
    <phase name="idle">
      <on port="in" if="msg.id > 0" to="driving"><do>load.push_back(msg);</do></on>
    </phase>
    <phase name="driving" lasts="trip">
      <timeout to="idle">
        <send port="out" value="load[i]" each="i in 0..load.len()"/>
        <do>load.clear(); trips.add(elapsed);</do>
      </timeout>
    </phase>
  </atomic>

  <atomic name="Chute">
    <input name="in" type="Parcel"/>
    <output name="out" type="Parcel"/>
    <feedthrough port="in" if="msg.id > 0"><send port="out" value="msg"/></feedthrough>
  </atomic>

  <family name="Carrier"><member model="Van"/><member model="Chute"/></family>

  <atomic name="Belt" use="Delay" type="Parcel"/>

  <atomic name="Counter" rust="Counter">
    <param name="step" type="u32" default="10"/>
    <input name="in" type="Parcel"/>
    <output name="total" type="u32"/>
  </atomic>

  <atomic name="Dice">
    <output name="out" type="(f64, f64, f64, bool)"/>
    <state name="thrown" type="(f64, f64, f64, bool)"
           init="(rng.uniform(1.0, 2.0), rng.exponential(3.0), rng.normal(5.0, 2.0), rng.chance(0.5))"/>
    <phase name="throwing" lasts="0.1"><timeout to="lying"><send port="out" value="thrown"/></timeout></phase>
    <phase name="lying"/>
  </atomic>

  <atomic name="Watcher">
    <input name="place" type="Place" object="true"/>
    <input name="secret" type="Secret" opaque="true"/>
    <state name="last" type="Place"/>
    <on port="place"><do>last = msg;</do></on>
  </atomic>

  <coupled name="Shed"/>
</devs>
