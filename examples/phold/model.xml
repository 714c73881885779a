<devs version="1" top="Phold" until="200">
  <rust src="torus.rs"/>

  <!-- It holds each message for a random time, and passes it to a random neighbour. -->
  <atomic name="Cell">
    <param name="id" type="u64"/>
    <param name="hold" type="f64" default="1"/>
    <param name="reports" type="bool"/>
    <input name="in" type="u64"/>
    <output name="out" type="u64" count="4"/>
    <output name="report" type="(u64, u64)"/>
    <!-- When each message leaves, in which direction, and its value. The next to leave is last. -->
    <state name="held" type="Vec&lt;(f64, usize, u64)>" init="vec![(rng.exponential(hold), rng.random_range(0..4), id)]"/>
    <state name="passed" type="u64"/>
    <state name="checksum" type="u64"/>
    <on port="in" to="holding">
      <do>
        checksum = (checksum * 31 + msg) % 1_000_000_007;
        let leaves = now + rng.exponential(hold);
        held.insert(held.partition_point(|other| other.0 > leaves), (leaves, rng.random_range(0..4), checksum));
      </do>
    </on>
    <phase name="holding" lasts="held.last().map_or(inf, |next| (next.0 - now).max(0.0))">
      <timeout>
        <send port="out[held[held.len() - 1].1]" value="held[held.len() - 1].2"/>
        <send port="report" if="reports &amp;&amp; passed % 25 == 24" value="(id, checksum)"/>
        <do>held.pop(); passed += 1;</do>
      </timeout>
    </phase>
  </atomic>

  <coupled name="Phold">
    <param name="n" type="usize" default="1000"/>
    <param name="delay" type="f64" default="1"/>
    <output name="checksum" type="(u64, u64)"/>
    <component name="cell" model="Cell" count="n">
      <set name="id" value="index as u64"/>
      <set name="reports" value="index % n.div_ceil(10) == 0"/>
    </component>
    <!-- The outer loop has one turn, so that the width is worked out once. -->
    <couple each="width in width_of(n)..=width_of(n), i in 0..n, way in 0..4" from="cell[i].out[way]" to="cell[neighbour(i, way, width, n)].in" delay="delay"/>
    <couple from="cell[*].report" to="checksum"/>
  </coupled>
</devs>
