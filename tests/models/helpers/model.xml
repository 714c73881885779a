<devs version="1" top="Top" until="5">
  <rust src="helpers.rs"/>
  <rust src="by-hand.rs"/>
  <struct name="Job"><field name="id" type="Id"/><field name="place" type="Place"/></struct>

  <atomic name="Source">
    <param name="place" type="Place" default='{"x": 1, "y": 2}'/>
    <output name="job" type="Job"/>
    <output name="id" type="Id"/>
    <output name="token" type="Token" opaque="true"/>
    <state name="counter" type="Counter" init="Counter::starting_at(FIRST)" opaque="true"/>
    <state name="names" type="HashMap&lt;Id, Pair&lt;u8>>"/>
    <state name="rule" type="Box&lt;dyn Fn(u64) -> u64 + Send>" init="Box::new(|id| id * 2)" opaque="true"/>
    <phase name="run" lasts="PERIOD">
      <timeout>
        <send port="job" value="job(rule(counter.next), place)"/>
        <send port="id" value="next(counter.next)"/>
        <send port="token" value="Token(counter.next)"/>
        <do>counter.advance(); let helpers = (1, 2); names.insert(helpers::next(counter.next), helpers);</do>
      </timeout>
    </phase>
  </atomic>

  <atomic name="Delay" rust="Delay">
    <param name="by" type="f64" default="0.5"/>
    <input name="in" type="Job"/>
    <output name="out" type="Job"/>
  </atomic>

  <atomic name="LongDelay" rust="by_hand::Delay">
    <param name="by" type="f64" default="1.5"/>
    <input name="in" type="Job"/>
    <output name="out" type="Job"/>
  </atomic>

  <coupled name="Top">
    <output name="job" type="Job"/>
    <output name="id" type="u64"/>
    <output name="token" type="u64"/>
    <component name="source" model="Source"/>
    <component name="delay" model="Delay"/>
    <component name="long" model="LongDelay"/>
    <couple from="source.job" to="long.in"/>
    <couple from="long.out" to="id" map="msg.id"/>
    <couple from="source.job" to="delay.in"/>
    <couple from="delay.out" to="job"/>
    <couple from="source.id" to="id"/>
    <couple from="source.token" to="token" map="msg.0"/>
  </coupled>
</devs>
