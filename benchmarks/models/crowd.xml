<devs version="1" top="Crowd" until="5000000">
  <doc>One desk, at which `waiting` entities queue. Each that is served asks again, so their number stays the same.</doc>
  <atomic name="Crowd">
    <param name="waiting" type="usize" default="10"/>
    <param name="spread" type="f64"><doc>With 0 they are served in order, and with 1 in a random one.</doc></param>
    <resource name="desk"/>
    <flow name="visit" count="waiting + 1">
      <loop><use resource="desk" for="1" within="1e9" priority="now + rng.uniform(0.0, spread * waiting as f64)"/></loop>
    </flow>
  </atomic>
</devs>
