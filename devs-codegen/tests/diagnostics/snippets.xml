<devs version="1" top="A">
  <atomic name="A">
    <param name="n" type="usize"/>
    <param name="type" type="u8"/>
    <output name="out" type="f64"/>
    <state name="early" type="u64" init="count + 1"/>
    <state name="count" type="u64" init="index"/>
    <phase name="half" lasts="1/2">
      <timeout if="count &lt; 3 &amp;&amp; msg > 1">
        <send port="out" value="rng.uniform(0.0, 1.0)"/>
        <send port="out" each="n in 0..3" value="type + 1"/>
        <send port="out" each="i of 0..3"/>
        <do>
          let total = 1;
          for count in 0..total {}
          break;
        </do>
        <do><![CDATA[if count < 1 { count = (2 }]]></do>
      </timeout>
    </phase>
  </atomic>
</devs>
