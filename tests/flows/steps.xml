<devs version="1" top="Yard">
  <doc>Every element and attribute of flows. Each message on `case` plays one scene.</doc>
  <enum name="Kind"><variant name="Bolt"/><variant name="Nut"/></enum>
  <struct name="Part"><field name="kind" type="Kind"/><field name="label" type="String"/></struct>

  <atomic name="Works">
    <param name="cranes" type="u32" default="1"/>
    <param name="rota" type="Vec&lt;(u32, f64)>" default="[[2, 0], [0, 8], [1, 10]]"/>
    <param name="pace" type="f64"/>
    <param name="ticks" type="usize"/>
    <input name="case" type="String"/>
    <input name="ask"/>
    <output name="said" type="String"/>
    <output name="flows" type="usize"/>
    <state name="sleeper" type="Entity"/>
    <state name="luck" type="Stream"/>
    <state name="is_open" type="bool"/>
    <state name="guards" type="u32" init="cranes - 1"/>
    <resource name="crane" capacity="cranes"/>
    <resource name="dock" count="2" capacity="index + 1"/>
    <resource name="crew" schedule="rota" from="row.1" capacity="row.0" period="24" overtime="false"/>
    <store name="bin" type="Part" capacity="3" init="[Part { kind: Kind::Bolt, label: &quot;old&quot;.into() }]"/>
    <store name="tray" type="u32" count="2"/>
    <container name="tank" capacity="10" init="4"/>
    <feedthrough port="ask"><send port="flows" value="crane.waiting()"/></feedthrough>

    <flow name="tick" every="1.5" count="ticks"><send port="said" value='format!("tick {index}")'/></flow>
    <flow name="drip" rate="pace" count="2"><send port="said" value='format!("drip {index}")'/></flow>
    <flow name="guard" count="guards"><send port="said" value='format!("guard {index}")'/></flow>

    <flow name="say" type="String"><send port="said" value="msg"/></flow>
    <flow name="lift" type="(u32, f64)">
      <use resource="crane" priority="msg.0" preempt="msg.0 == 0" displaced="restart" class="msg.0" for="msg.1"/>
      <send port="said" value='format!("lifted {}", msg.0)'/>
    </flow>
    <flow name="sleep">
      <do>sleeper = me;</do>
      <let name="dream" value="luck.uniform(0.0, 1.0)"/>
      <try>
        <use resource="crane" for="10"/>
        <interrupted>
          <send port="said" value='format!("{} {} {}", interrupt.cause, interrupt.remaining, crane.busy())'/>
        </interrupted>
      </try>
    </flow>
    <flow name="ride">
      <batch size="2" after="3" name="riders" for="1"><send port="said" value='format!("{riders} ride")'/></batch>
    </flow>
    <flow name="cross" type="usize">
      <acquire resource="dock" index="msg" units="msg + 1"/>
      <wait for="1"/>
      <acquire resource="dock" index="1 - msg"/>
    </flow>

    <flow name="scene" on="case">
      <if test='msg == "loops"'>
        <let name="total" type="usize" value="0"/>
        <loop each="i in 1..=9">
          <continue if="i == 2"/>
          <wait for="i"/>
          <do>total += i; let twice = 2 * total;</do>
          <break if="twice > 10"/>
        </loop>
        <loop while="total % 3 != 0"><wait for="1.0 / 2.0"/><do>total += 1;</do></loop>
        <send port="said" value='format!("{msg} {total} {n}")' each="n in 0..3" if="n != 1"/>
        <else if='msg == "priorities"'>
          <start flow="lift" value="(5, 4.0)" name="slow"/>
          <wait for="1"/>
          <call flow="lift" value="(0, 2.0)"/>
          <join entity="slow" within="1"><otherwise><start flow="say" value='"late"'/></otherwise></join>
          <join/>
          <acquire resource="crane"><also resource="dock" index="1" units="2"/></acquire>
          <release resource="dock" index="1" units="1"/>
          <send port="said" value='format!("{} {}", crane.busy(), dock[1].busy())'/>
          <acquire resource="crane" balk="crane.waiting() == 0"/>
          <send port="said" value='"never"'/>
        </else>
        <else if='msg == "stores"'>
          <put to="bin" value="Part { kind: Kind::Nut, label: msg }"/>
          <get from="bin" name="part" filter="item.kind == Kind::Nut" within="1"><otherwise><end/></otherwise></get>
          <loop each="n in 0..4"><put to="tray" index="1" value="n as u32" priority="-(n as i32)"/></loop>
          <get from="tray" index="1" name="odd" count="1" most="5" filter="item % 2 == 1">
            <wait for="1"/>
            <send port="said" value='format!("{} {odd:?} {}", part.label, bin.len())'/>
          </get>
          <put to="tank" amount="3"/>
          <first within="5">
            <get from="tank" amount="8"><send port="said" value='"fuel"'/></get>
            <wait until="is_open"><send port="said" value='format!("open {}", tank.level())'/></wait>
            <get from="tray" index="0" name="number"><send port="said" value="number.to_string()"/></get>
            <otherwise><send port="said" value='"nothing"'/></otherwise>
          </first>
        </else>
        <else if='msg == "open"'><do>is_open = true; guards += 1;</do></else>
        <else if='msg == "interrupts"'>
          <start flow="sleep"/>
          <wait for="4"/>
          <interrupt entity="sleeper" cause='say "hi"'/>
          <start flow="sleep"/>
          <wait for="1"/>
          <breakdown resource="crane" for="2"><interrupt flow="sleep" cause="all"/></breakdown>
          <loop each="_ in 0..3"><start flow="ride"/></loop>
        </else>
        <else if='msg == "shifts"'><use resource="crew" for="9"/><send port="said" value="msg"/></else>
        <else if='msg == "deadlock"'><start flow="cross" value="0"/><start flow="cross" value="1"/></else>
        <else if='msg == "release"'><use resource="crane"/><release resource="crane"/></else>
        <else if='msg == "amount"'><put to="tank" amount="-1"/></else>
        <else if='msg == "panic"'><wait for="1"/><do>let _ = rota[9];</do></else>
        <else if='msg == "leave"'><wait for="1"/><change><removeModel name="self"/></change></else>
        <else><end/></else>
      </if>
    </flow>
  </atomic>

  <coupled name="Yard">
    <input name="case" type="String"/>
    <input name="ask"/>
    <output name="said" type="String"/>
    <output name="waiting" type="usize"/>
    <component name="works" model="Works"/>
    <couple from="case" to="works.case"/>
    <couple from="ask" to="works.ask"/>
    <couple from="works.said" to="said"/>
    <couple from="works.flows" to="waiting"/>
  </coupled>

  <control name="Post" enabled="false"><message from="works.said"><delay by="0.25"/></message></control>
  <control name="Haste" enabled="false"><schedule of="works"><advance value="ta / 8.0"/></schedule></control>
</devs>
