<devs version="1" top="Top" until="9">
  <include href="../../conformance/parts.xml"/>
  <struct name="Plane"><field name="x" type="f64"/><field name="name" type="String"/></struct>

  <atomic name="Pilot">
    <output name="plane" type="Plane" object="true"/>
    <phase name="fly" lasts="1">
      <timeout if="2.0 >= now"><send port="plane" value='Plane { x: now, name: "lead".into() }'/></timeout>
      <timeout to="landed"/>
    </phase>
    <phase name="landed"/>
  </atomic>
  <coupled name="Airfield">
    <output name="plane" type="Plane" object="true"/>
    <component name="pilot" model="Pilot"/>
    <couple from="pilot.plane" to="plane"/>
  </coupled>
  <atomic name="Radar">
    <input name="plane" type="Plane" object="true"/>
    <output name="out" type="Plane"/>
    <state name="last" type="Plane"/>
    <phase name="idle"/>
    <phase name="tell" lasts="0"><timeout to="idle"><send port="out" value="last"/></timeout></phase>
    <on port="plane" to="tell"><do>last = msg;</do></on>
  </atomic>

  <atomic name="Coarse">
    <param name="step" type="i64" default="1"/>
    <output name="out" type="i64"/>
    <output name="spare"/>
    <state name="total" type="i64"/>
    <phase name="run" lasts="4"><timeout><send port="out" value="total + step"/><do>total += step;</do></timeout></phase>
  </atomic>
  <atomic name="Fine">
    <param name="step" type="i64" default="1"/>
    <param name="sign" type="i64" default="1"/>
    <output name="spare"/>
    <output name="out" type="i64"/>
    <state name="total" type="i64"/>
    <phase name="run" lasts="4"><timeout><send port="out" value="sign * (total + step)"/></timeout></phase>
  </atomic>
  <family name="Counter"><member model="Coarse"/><member model="Fine"/></family>
  <coupled name="Room"><output name="out" type="i64"/></coupled>

  <atomic name="Boss">
    <param name="n" type="i32" default="3"/>
    <phase name="grow" lasts="5">
      <timeout to="shrink">
        <do>let base = 10;</do>
        <change>
          <addModel name="radar" model="Radar"/>
          <addCoupling from="field.plane" to="radar.plane"/>
          <addCoupling from="radar.out" to="plane"/>
          <action type="relativePath" path="room[n - 2]">
            <addModel each="i in 0..n" if="i != 1" name="t[i]" model="Ticker">
              <set name="base" value="base * i as i64"/><set name="times" value="3"/>
            </addModel>
            <addPort name="tap" direction="output" type="xs:long"/>
            <addCoupling from="t[*].out" to="tap"/>
            <select order="t[n - 1] t[0]"/>
          </action>
          <addCoupling from="room[1].tap" to="ticks"/>
          <replaceModel name="counter[0]" model="Fine" carry="true"><set name="sign" value="-1"/></replaceModel>
        </change>
      </timeout>
    </phase>
    <phase name="shrink" lasts="1.5">
      <timeout to="close">
        <change>
          <action type="absolutePath" path="/room[1]"><moveModel name="t[2]" to="/room[n - 3]" as="guest[n]"/></action>
          <action type="absolutePath" path="room[0]"><addCoupling from="guest[3].out" to="out"/></action>
          <action type="absoluteLevel" level="0"><removeCoupling to="ticks"/></action>
        </change>
      </timeout>
    </phase>
    <phase name="close" lasts="1">
      <timeout to="done"><change><removeCoupling from="room[*].out"/></change></timeout>
    </phase>
    <phase name="done"/>
  </atomic>

  <coupled name="Top">
    <output name="plane" type="Plane"/>
    <output name="ticks" type="i64"/>
    <output name="moved" type="i64"/>
    <output name="count" type="i64"/>
    <component name="field" model="Airfield"/>
    <component name="room" model="Room" count="2"/>
    <component name="counter" model="Counter" count="2">
      <set name="step" value="5 + index as i64"/><set name="sign" value="2"/>
    </component>
    <component name="boss" model="Boss"/>
    <couple from="room[*].out" to="moved"/>
    <couple from="counter[*].out" to="count"/>
  </coupled>
</devs>
