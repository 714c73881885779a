<devs version="1" top="Town" until="2">
  <atomic name="Person">
    <param name="gamma" type="f64" default="0.2"/>
  </atomic>

  <atomic name="Census">
    <param name="birth" type="f64" default="1"/>
    <state name="counts" type="[i64; 3]" init="[10, 20, 30]"/>
    <phase name="waiting" lasts="birth">
      <timeout to="done"><change><addModel name="person[400]" model="Person"/></change></timeout>
    </phase>
    <phase name="done"/>
  </atomic>

  <coupled name="Town">
    <doc>It has no output, it grows, and its census comes after a crowd.</doc>
    <component name="person" model="Person" count="400"/>
    <component name="census" model="Census"/>
  </coupled>
</devs>
