<devs version="1" top="Top" until="7">
  <atomic name="Ticker">
    <param name="period" type="f64" default="2"/>
    <param name="label" type="String" default="a"/>
    <param name="steps" type="Vec&lt;u32>" default="[1, 1]"/>
    <output name="out" type="String"/>
    <phase name="on" lasts="period"><timeout><send port="out" value='format!("{label}{}", steps[1])'/></timeout></phase>
  </atomic>

  <coupled name="Team">
    <param name="pace" type="f64" default="1"/>
    <output name="out" type="String"/>
    <component name="ticker" model="Ticker"><set name="period" value="2.0 / pace"/></component>
    <couple from="ticker.out" to="out"/>
  </coupled>

  <atomic name="Boss">
    <state name="word" type="String" init='"b".into()'/>
    <phase name="waiting" lasts="3">
      <timeout to="done">
        <change>
          <setParameter each="i in 0..1" name="one[i].period" value="3"/>
          <setParameter name="one[*].label" value="word"/>
          <setParameter name="team/ticker.steps.1" value="word.len() + 6"/>
          <setParameter name="source.distribution" value="constant(0.5)"/>
          <action type="relativePath" path="team"><setParameter name="pace" value="2"/></action>
        </change>
      </timeout>
    </phase>
    <phase name="done"/>
  </atomic>

  <coupled name="Top">
    <output name="one" type="String"/>
    <output name="team" type="String"/>
    <output name="job" type="u64"/>
    <component name="boss" model="Boss"/>
    <component name="one" model="Ticker" count="2"/>
    <component name="team" model="Team"/>
    <component name="source" model="Source"><set name="limit" value="5"/></component>
    <couple from="one[*].out" to="one"/>
    <couple from="team.out" to="team"/>
    <couple from="source.out" to="job" map="msg.id"/>
  </coupled>
</devs>
