<!-- One model for all tests of the studio's runs, since each different one must be compiled. -->
<devs version="1" top="Yard">
  <rust src="tricks.rs"/>

  <atomic name="Rover">
    <param name="start" type="f64"/>
    <input name="push" type="f64"/>
    <input name="kick" type="f64"/>
    <output name="place" type="f64" retain="true"/>
    <state name="x" type="f64" init="start % 400.0"/>
    <state name="y" type="f64" init="(start / 400.0).floor()"/>
    <phase name="resting" lasts="1.0 + start % 997.0 / 997.0"><timeout to="rolling"/></phase>
    <phase name="rolling" lasts="1">
      <timeout to="resting"><send port="place" value="x"/><do>x += 1.0;</do></timeout>
    </phase>
    <phase name="kicked" lasts="0"><timeout to="resting"><send port="place" value="x"/></timeout></phase>
    <on port="push"><do>x += msg;</do></on>
    <on port="kick" to="kicked"><do>x = (x + msg) * rng.uniform(0.0, 1.0);</do></on>
  </atomic>

  <atomic name="Gremlin">
    <param name="trick" type="String"><doc>What it does by itself at the time `at`.</doc></param>
    <param name="at" type="f64" default="1e9"/>
    <input name="order" type="String"/>
    <state name="born" type="bool" init="{ if at == 0.0 { play(&amp;trick) } true }"/>
    <phase name="lurking" lasts="if trick.is_empty() { f64::INFINITY } else { at }">
      <timeout><do>play(&amp;trick);</do></timeout>
    </phase>
    <on port="order"><do>play(&amp;msg);</do></on>
  </atomic>

  <atomic name="Imp">
    <input name="order" type="String"/>
  </atomic>

  <atomic name="Parrot">
    <input name="say" type="String"/>
    <output name="echo" type="String"/>
    <output name="maybe" type="Option&lt;String>"/>
    <feedthrough port="say">
      <send port="echo" value="msg.clone()"/><send port="maybe" value="Some(msg.clone())"/>
    </feedthrough>
  </atomic>

  <family name="Pest">
    <member model="Gremlin"/>
    <member model="Imp"/>
  </family>

  <coupled name="Yard">
    <param name="rovers" type="usize" default="2"/>
    <input name="order" type="String"/>
    <output name="place" type="f64"/>
    <output name="echo" type="String"/>
    <output name="maybe" type="Option&lt;String>"/>
    <!-- They stand in rows of 400. -->
    <component name="rover" model="Rover" count="rovers"><set name="start" value="index as f64"/></component>
    <component name="pest" model="Pest"/>
    <couple from="order" to="pest.order"/>
    <couple from="rover[*].place" to="place"/>
  </coupled>

  <control name="Mute" enabled="false">
    <message to="place"><drop/></message>
  </control>

  <control name="Nudge" enabled="false">
    <every period="0.75"><inject to="rover[0].push" value="0.5"/><log value="format!(&quot;nudged at {now}&quot;)"/></every>
  </control>

  <control name="Curfew" enabled="false">
    <every period="7"><stop/></every>
  </control>

  <view name="Yard">
    <markers of="rover[*]" x="x" y="y" label="rovers"/>
    <dots port="place" x="msg" y="-5"/>
  </view>
</devs>
