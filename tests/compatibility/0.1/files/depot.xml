<devs version="1" name="depot" top="Depot" until="12" semantics="parallel" resolution="1e-6">
  <include href="parts.xml"/>
  <set name="belt.by" value="0.5"/>
  <choose name="carrier[1]" member="Chute"/>

  <atomic name="Manager">
    <output name="size" type="usize"/>
    <phase name="building" lasts="5">
      <timeout to="clearing">
        <change>
          <addModel name="extra[i]" model="Van" each="i in 0..2" if="true"><set name="trip" value="0.25"/></addModel>
          <addCoupling from="sender.out" to="extra[0].in" each="k in 0..1" if="true"/>
          <addCoupling from="extra[*].out" to="delivered"/>
          <action type="relativePath" path="shed">
            <addPort name="door" direction="input" type="Parcel" each="k in 0..1" if="true"/>
            <addPort name="window" direction="output" type="Place" object="true"/>
          </action>
          <moveModel name="extra[1]" to="/shed" as="parked" each="k in 0..1" if="true"/>
          <replaceModel name="carrier[0]" model="Van" carry="true" each="k in 0..1" if="true"><set name="trip" value="3"/></replaceModel>
        </change>
      </timeout>
    </phase>
    <phase name="clearing" lasts="2">
      <timeout to="leaving">
        <send port="size" value="network.len()"/>
        <change at="timeout">
          <action type="absolutePath" path="/shed"><removePort name="door" direction="input" each="k in 0..1" if="true"/><clear each="k in 0..1" if="true"/></action>
          <action type="relativeLevel" level="1"><removeCoupling from="sender.out" to="extra[0].in" each="k in 0..1" if="true"/></action>
          <action type="absoluteLevel" level="0"><select order="sender" each="k in 0..1" if="true"/></action>
        </change>
      </timeout>
    </phase>
    <phase name="leaving" lasts="1">
      <timeout><change><removeModel name="self" if="now > 0.0" each="k in 0..1"/></change></timeout>
    </phase>
  </atomic>

  <coupled name="Depot">
    <param name="carriers" type="usize" default="2"/>
    <input name="in" type="Parcel"/>
    <output name="delivered" type="Parcel"/>
    <output name="number" type="u32"/>
    <output name="place" type="Place" object="true"/>
    <output name="dice" type="(f64, f64, f64, bool)"/>
    <component name="sender" model="Sender"/>
    <component name="carrier" model="Carrier" count="carriers"><set name="trip" value="1.0 + index as f64"/></component>
    <component name="belt" model="Belt"/>
    <component name="counter" model="Counter"/>
    <component name="dice" model="Dice" if="carriers > 0"/>
    <component name="shed" model="Shed"/>
    <component name="manager" model="Manager"/>
    <component name="watcher" model="Watcher"/>
    <couple from="sender.place" to="watcher.place"/>
    <couple from="sender.secret" to="watcher.secret"/>
    <couple from="in" to="belt.in"/>
    <couple from="sender.out" to="carrier[i].in" each="i in 0..carriers"/>
    <couple from="carrier[*].out" to="belt.in"/>
    <couple from="belt.out" to="delivered"/>
    <couple from="belt.out" to="counter.in"/>
    <couple from="counter.total" to="number"/>
    <couple from="sender.count" to="number"/>
    <couple from="manager.size" to="number" map="msg as u32"/>
    <couple from="sender.place" to="place"/>
    <couple from="dice.out" to="dice" if="carriers > 0"/>
  </coupled>

  <control name="Customs" enabled="false">
    <param name="wait" type="f64" default="0.125"/>
    <state name="seen" type="u32"/>
    <message type="Parcel" from="belt.out" to="delivered" if="now > 0.0">
      <do>seen += 1;</do>
      <assert that="msg.id > 0" if="true"/>
      <drop if="msg.id == 2"/>
      <modify value="Parcel { speed: Speed::Slow, ..msg }" if="true"/>
      <delay by="wait" if="true"/>
      <copy to="number" value="msg.id + 100 * i as u32" after="0.25" if="seen == 1" each="i in 1..3"/>
    </message>
    <message type="Parcel" from="in" optional="true">
      <redirect to="delivered" if="true"/>
      <copy to="ghost.in" type="Parcel"/>
    </message>
    <schedule of="carrier[0]" model="Van" if="now &lt; 3.0" optional="false"><advance value="inf" if="true"/></schedule>
    <every period="1" first="3.5" times="1" if="true" optional="false">
      <wake of="carrier[i]" each="i in 0..1" if="seen > 0"/>
      <inject to="belt.in" value="Parcel { id: 9, speed: Speed::Fast }" type="Parcel" each="i in 0..2" if="i == 1"/>
      <log value="seen" if="true"/>
      <enable control="Closing" if="true"/>
    </every>
  </control>
  <control name="Closing" enabled="false">
    <every period="6"><disable control="Customs" if="true"/><stop if="true"/></every>
  </control>
  <control name="Late" use="Delay" enabled="false">
    <set name="from" value="belt.out"/><set name="to" value="delivered"/><set name="type" value="Parcel"/>
    <set name="optional" value="true"/><set name="by" value="1"/>
  </control>
  <control name="Vague" use="RandomDelay" enabled="false">
    <set name="to" value="delivered"/><set name="min" value="1"/><set name="max" value="2"/><set name="mean" value="0.5"/>
  </control>
  <control name="Leaky" use="Loss" enabled="false"><set name="to" value="delivered"/><set name="chance" value="0.5"/></control>
  <control name="Narrow" use="Link" enabled="false">
    <set name="to" value="number"/><set name="bandwidth" value="4"/><set name="size" value="2"/>
    <set name="latency" value="0.125"/><set name="capacity" value="1"/>
  </control>
  <control name="Strike" use="Outage" enabled="false"><set name="to" value="delivered"/><set name="start" value="3"/><set name="end" value="4"/></control>
  <control name="Shaky" use="Jitter" enabled="false"><set name="of" value="sender"/><set name="model" value="Sender"/><set name="spread" value="0.2"/></control>

  <experiment name="pace" replications="2" seed="1" until="4">
    <cases>
      case,counter.step
      ones,1
      twos,2
    </cases>
    <vary name="sender.period" values="1..=2"/>
    <set name="belt.by" value="0.25"/>
    <choose name="carrier[0]" member="Van"/>
    <enable control="Late"/>
    <disable control="Customs"/>
    <measure name="counter.sum"/>
    <plot measure="counter.sum" over="sender.period" by="case" where="case=ones,twos" title="Parcels"/>
  </experiment>

  <view name="Map">
    <markers label="sender" of="sender" x="x" y="1" radius="0.5" by="id" trail="true"/>
    <markers of="ghost" x="0" y="0" colour="blue" optional="true"/>
    <dots label="places" port="dice" x="0" y="0" radius="1" colour="red" optional="false"/>
  </view>
</devs>
