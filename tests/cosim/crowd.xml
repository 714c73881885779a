<devs version="1" top="Top" until="9">
  <doc>All that a model in a part might do differently: bag order, feed-through, objects, changes and controls.</doc>
  <struct name="Pose"><field name="x" type="f64"/><field name="name" type="String"/></struct>

  <atomic name="Walker">
    <param name="name" type="String"/>
    <param name="fails_at" type="f64" default="inf"/>
    <param name="padding" type="usize"/>
    <input name="ask"/>
    <output name="pose" type="Pose" object="true"/>
    <output name="step" type="f64" answer="x"/>
    <output name="reply" type="String"/>
    <state name="x" type="f64" init="rng.uniform(0.0, 1.0)"/>
    <phase name="walking" lasts="1">
      <timeout>
        <send port="pose" value="Pose { x, name: name.clone() }"/>
        <send port="step" value="x"/>
        <do>assert!(now &lt; fails_at, "it has tripped"); x += rng.normal(0.0, 1.0);</do>
      </timeout>
    </phase>
    <feedthrough port="ask"><send port="reply" value='format!("{name} {x} {elapsed} {}", "é".repeat(padding))'/></feedthrough>
  </atomic>

  <atomic name="Log">
    <param name="spoils" type="bool"/>
    <input name="pose" type="Pose" object="true"/>
    <input name="step" type="f64"/>
    <input name="reply" type="String"/>
    <output name="ask"/>
    <output name="lines" type="Vec&lt;String>"/>
    <output name="far" type="Option&lt;f64>"/>
    <output name="odd" type="BTreeMap&lt;Option&lt;String>, u8>"/>
    <state name="lines" type="Vec&lt;String>"/>
    <phase name="listening" lasts="1.5">
      <timeout>
        <send port="ask"/>
        <send port="lines" value="lines"/>
        <send port="far" each="_i in 0..40" value="Some(f64::INFINITY)"/>
        <!-- As a key, this text cannot be told from `None`. -->
        <send port="odd" if="spoils" value='BTreeMap::from([(Some("null".to_owned()), 1)])'/>
        <do>lines.clear();</do>
      </timeout>
    </phase>
    <on port="pose"><do>lines.push(format!("{now} {msg:?}"));</do></on>
    <on port="step"><do>lines.push(format!("{now} {msg}"));</do></on>
    <on port="reply"><do>lines.push(msg);</do></on>
  </atomic>

  <atomic name="Boss">
    <param name="looks" type="bool"/>
    <phase name="hiring" lasts="2.5">
      <timeout to="replacing">
        <do if="looks">let _ = network.len();</do>
        <change>
          <addModel name="late" model="Walker"><set name="name" value='"late"'/></addModel>
          <addCoupling from="late.step" to="log.step"/>
          <addCoupling from="late.pose" to="log.pose"/>
        </change>
      </timeout>
    </phase>
    <phase name="replacing" lasts="2">
      <timeout to="firing">
        <change><replaceModel name="walker[0]" model="Walker" carry="true"><set name="name" value='"heir"'/></replaceModel></change>
        <change at="timeout"><removeModel name="walker[1]"/></change>
      </timeout>
    </phase>
    <phase name="firing" lasts="2"><timeout to="done"/></phase>
    <phase name="done"/>
  </atomic>

  <coupled name="Top">
    <output name="lines" type="Vec&lt;String>"/>
    <component name="walker" model="Walker" count="4"><set name="name" value="index.to_string()"/></component>
    <component name="log" model="Log"/>
    <component name="boss" model="Boss"/>
    <couple from="walker[*].pose" to="log.pose"/>
    <couple from="walker[*].step" to="log.step"/>
    <couple from="walker[*].reply" to="log.reply"/>
    <couple from="log.ask" to="walker[*].ask"/>
    <couple from="log.lines" to="lines"/>
  </coupled>

  <control name="Loss" use="Loss"><set name="from" value="walker[*].step"/><set name="chance" value="0.3"/></control>
  <control name="Lag" use="RandomDelay"><set name="from" value="walker[*].step"/><set name="max" value="1"/></control>
  <control name="Shuffle" use="RandomDelay"><set name="from" value="walker[*].pose"/><set name="max" value="2"/></control>
  <control name="Jitter" use="Jitter" enabled="false"><set name="model" value="Walker"/></control>
  <control name="Away" use="Part" enabled="false"><set name="models" value="walker[1] walker[3] boss"/></control>
</devs>
