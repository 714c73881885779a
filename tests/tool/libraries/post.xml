<devs>
  <include href="units.xml"/>
  <rust src="util.rs"/>
  <struct name="Job"><field name="weight" type="Grams"/><field name="rate" type="xs:double"/></struct>
  <struct name="Stats"><field name="count" type="u64"/><field name="size" type="Size"/></struct>
  <enum name="Size"><variant name="Small"/><variant name="Large"/></enum>

  <atomic name="Last" generic="T">
    <param name="after" type="f64" default="1"/>
    <input name="in" type="T"/>
    <output name="out" type="Vec&lt;T>"/>
    <state name="kept" type="T" init="T::default()"/>
    <phase name="idle"/>
    <phase name="full" lasts="after"><timeout to="idle"><send port="out" value="vec![kept.clone()]"/></timeout></phase>
    <on port="in" to="full"><do>let fresh: T = msg; kept = fresh;</do></on>
  </atomic>
  <atomic name="LastStats" use="Last" type="Stats"/>

  <atomic name="Sender">
    <state name="rate" type="f64" init="rate(2)"/>
    <output name="out" type="Job"/>
    <phase name="on" lasts="rate">
      <timeout><send port="out" value="Job { weight: Grams { n: LIMIT }, rate }"/></timeout>
    </phase>
  </atomic>

  <coupled name="Office">
    <output name="stats" type="Vec&lt;Stats>"/>
    <output name="weight" type="Grams"/>
    <component name="sender" model="Sender"/>
    <component name="van" model="Delay" count="util::one()"><set name="by" value="0.25"/></component>
    <component name="last" model="LastStats"><set name="after" value="0.5"/></component>
    <couple from="sender.out" to="van[one() - 1].in"/>
    <couple from="van[*].out" to="last.in" map="Stats::of(&amp;msg)"/>
    <couple from="van[*].out" to="weight" map="msg.weight"/>
    <couple from="last.out" to="stats"/>
  </coupled>

  <control name="Slow" use="Delay">
    <set name="from" value="**/sender.out"/><set name="type" value="Job"/><set name="by" value="0"/>
  </control>
  <set name="Slow.by" value="0.125"/>
</devs>
