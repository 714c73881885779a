<!-- Uses of a name that show only while a model runs, or only with the types of its values. -->
<devs version="1" name="shop" top="Yard" until="4">
  <rust src="pace.rs"/>
  <enum name="Mode"><variant name="Slow"/><variant name="Fast"/></enum>
  <enum name="Gear"><variant name="Fast"/><variant name="Old"/></enum>
  <struct name="Plan">
    <field name="label" type="String"/>
    <field name="modes" type="Vec&lt;(Gear, Option&lt;Mode>)>"/>
    <field name="counts" type="BTreeMap&lt;Mode, u8>"/>
    <field name="notes" type="BTreeMap&lt;String, u8>"/>
  </struct>
  <struct name="Spot"><field name="id" type="u64"/></struct>

  <atomic name="Old">
    <output name="made" type="Spot"/>
    <state name="stock" type="u64"/>
    <state name="spare" type="u64"/>
    <phase name="dark"/>
    <phase name="lit"/>
  </atomic>
  <atomic name="New">
    <output name="made" type="Spot"/>
    <state name="stock" type="u64"/>
    <state name="extra" type="u64"/>
    <phase name="lit"/>
  </atomic>
  <family name="Maker"><member model="Old"/><member model="New"/></family>
  <atomic name="Bulb"><input name="power"/><state name="hours" type="u64"/></atomic>
  <atomic name="Diode"><input name="power"/><state name="hours" type="u64"/></atomic>
  <coupled name="Hall"><input name="power"/><component name="lamp" model="Bulb"/></coupled>
  <coupled name="Loft"><input name="power"/><component name="lamp" model="Diode"/></coupled>
  <atomic name="Idle"><param name="rate" type="u8"/><state name="stock" type="u64"/></atomic>
  <coupled name="Shed"><component name="guest" model="Idle" count="0"/></coupled>

  <atomic name="Boss">
    <param name="mode" type="Mode" default="Slow"/>
    <param name="gear" type="Gear"/>
    <param name="plan" type="Plan"
           default='{"label": "Fast", "modes": [["Fast", "Fast"]], "counts": {"Fast": 1}, "notes": {"label": 2}}'/>
    <input name="job" type="Job"/>
    <state name="staff" type="usize" init="speed_of(mode)"/>
    <state name="is_fast" type="bool" init="mode == Fast &amp;&amp; Pace::Fast == mode"/>
    <phase name="waiting" lasts="rng.uniform(1.0, 2.0)">
      <on port="job"><do>staff += msg.id as usize + Spot::default().id as usize;</do></on>
      <timeout>
        <do>staff = network.count("worker") + usize::from(network.contains(format!("worker[{staff}]")));</do>
        <do>staff += network.components().filter(|each| each.model() == "Idle").count();</do>
        <change>
          <replaceModel name="shop" model="New" carry="true"/>
          <replaceModel name="hall" model="Loft" carry="true"/>
          <moveModel name="worker[0]" to="shed"/>
          <moveModel name="worker[1]" to="shed" as="guest[0]"/>
        </change>
      </timeout>
    </phase>
  </atomic>

  <coupled name="Yard">
    <param name="worker" type="usize" default="3"/>
    <input name="power"/>
    <output name="made" type="Spot"/>
    <component name="shop" model="Old"/>
    <component name="maker" model="Maker"/>
    <component name="hall" model="Hall"/>
    <component name="shed" model="Shed"/>
    <component name="boss" model="Boss"/>
    <component name="worker" model="Idle" count="worker"/>
    <couple from="shop.made" to="made"/>
    <couple from="power" to="hall.power"/>
  </coupled>

  <control name="Jitter" use="Jitter" enabled="false"/>
  <control name="Post" use="Delay"/>
  <control name="Far" use="Part" enabled="false"><set name="models" value="hall shop"/></control>
  <control name="Radio" use="Ns2Network" enabled="false">
    <set name="nodes" value='{"shop": [0, 0], "hall/lamp": [1, 1]}'/>
    <set name="replaces" value="Post"/>
  </control>
  <set name="Post.from" value="shop.made"/>

  <experiment name="all">
    <cases>
      Cases of the shop
      case;Boss.Mode;boss.gear;maker;Post;note
      Fast;Fast;Fast;Old;on;Old
      Old;"Slow";Old;New;off;Fast
    </cases>
    <vary name="Jitter" values="on,off"/>
    <vary name="worker" values="2,3"/>
    <vary name="boss.plan" values='{"label":"Old"},{"modes":[["Old","Fast"]]}'/>
    <measure name="boss.plan.counts.Fast"/>
    <measure name="shed/worker[0].stock"/>
    <set name="*.rate" value="1"/>
    <plot measure="boss.plan.counts.Fast" by="Jitter" where="boss.mode=Slow, Fast boss.gear=Fast maker=Old Post=on"/>
  </experiment>

  <view name="Map">
    <dots port="made" x="msg.id" y="0"/>
    <dots port="boss.job" x="msg.id" y="1"/>
  </view>
</devs>
