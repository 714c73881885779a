<devs version="1" name="shop" top="Shop" until="10">
  <struct name="Order"><field name="size" type="u32"/></struct>

  <atomic name="Desk">
    <doc>Echoes what it is told, and misbehaves on request.</doc>
    <param name="label" type="String" default="plain"/>
    <param name="trouble" type="String" default="none"/>
    <param name="diary" type="String"/>
    <input name="say" type="String"/>
    <input name="poke"/>
    <output name="echo" type="Vec&lt;String>"/>
    <state name="heard" type="Vec&lt;String>"/>
    <state name="pokes" type="u32"/>
    <state name="sign" type="String" init="label"/>
    <state name="lengths" type="Tally"/>
    <phase name="opening" lasts="0">
      <timeout to="idle"><do>cause(&amp;trouble, &amp;diary, &amp;label);</do></timeout>
    </phase>
    <phase name="idle"/>
    <phase name="answering" lasts="0">
      <timeout to="idle"><send port="echo" value="heard"/><do>heard.clear();</do></timeout>
    </phase>
    <on port="say" to="answering"><do>lengths.add(msg.len() as f64); heard.push(msg);</do></on>
    <on port="poke"><do>pokes += 1;</do></on>
  </atomic>
  <rust src="trouble.rs"/>

  <atomic name="Belt" use="Delay" type="Order"/>
  <atomic name="Wire" use="Delay" type="xs:double"/>

  <coupled name="Direct">
    <input name="in" type="Job"/>
    <output name="out" type="Job"/>
    <component name="router" model="Router"><set name="weights" value="vec![1.0]"/></component>
    <couple from="in" to="router.in"/>
    <couple from="router.out0" to="out"/>
  </coupled>
  <coupled name="Detour">
    <input name="in" type="Job"/>
    <output name="out" type="Job"/>
    <component name="delay" model="Delay"><set name="by" value="3"/></component>
    <couple from="in" to="delay.in"/>
    <couple from="delay.out" to="out"/>
  </coupled>
  <family name="Way"><member model="Direct"/><member model="Detour"/></family>

  <coupled name="Shop">
    <input name="say" type="String"/>
    <input name="poke"/>
    <input name="order" type="Order"/>
    <output name="echo" type="Vec&lt;String>"/>
    <output name="done" type="u64"/>
    <component name="source" model="Source"><set name="period" value="2"/></component>
    <component name="queue" model="Queue"/>
    <component name="server" model="Server"/>
    <component name="way" model="Way"/>
    <component name="sink" model="Sink"/>
    <component name="desk" model="Desk"/>
    <component name="belt" model="Belt"/>
    <component name="wire" model="Wire"/>
    <component name="meter" model="Meter"/>
    <couple from="source.out" to="queue.in"/>
    <couple from="queue.out" to="server.in"/>
    <couple from="server.ready" to="queue.ready"/>
    <couple from="server.out" to="way.in"/>
    <couple from="way.out" to="sink.in"/>
    <couple from="way.out" to="done" map="msg.id"/>
    <couple from="say" to="desk.say"/>
    <couple from="poke" to="desk.poke"/>
    <couple from="desk.echo" to="echo"/>
    <couple from="order" to="belt.in"/>
    <couple from="belt.out" to="wire.in" map="f64::from(msg.size)"/>
    <couple from="wire.out" to="meter.in"/>
  </coupled>

  <control name="Strike" use="Loss" enabled="false">
    <set name="from" value="source.out"/>
    <set name="chance" value="1"/>
  </control>

  <experiment name="pace" replications="2" seed="5" until="20">
    <cases>
      case,source.period
      slow,4
      fast,2
    </cases>
    <vary name="server.service" values="0.5,1"/>
    <choose name="way" member="Detour"/>
    <measure name="sink.time.mean"/>
    <plot measure="sink.time.mean" over="source.period" by="server.service" title="Time &amp; pace"/>
  </experiment>
</devs>
