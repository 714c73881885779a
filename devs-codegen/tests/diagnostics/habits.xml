<devs version="1">
  <atomic name="A">
    <param name="period" type="f64"/>
    <output name="out" type="u64"/>
    <state name="n" type="u64"/>
    <state name="targets" type="Vec&lt;u64>"/>
    <phase name="first" lasts="period * 2" to="second">
      <timeout>
        <send port="out" each="t in targets" value="t"/>
        <do each="i in 0..2">
          if n &lt; 3 {
            n += targets[0] // the first
            targets.push(n);
          }
        </do>
      </timeout>
    </phase>
    <phase name="second" lasts="now / targets.len()"><timeout/></phase>
  </atomic>
  <atomic name="Spare"/>
  <coupled name="Inner"><component name="a" model="A" each="i in 0..2"/></coupled>
  <coupled name="Shop"><component name="inner" model="Inner"/></coupled>
  <coupled name="Mall"><component name="inner" model="Inner"/></coupled>
</devs>
