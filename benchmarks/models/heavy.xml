<devs version="1" name="heavy" top="Workshop" until="200">
  <atomic name="Worker">
    <doc>Each time unit, stirs its state `rounds` times and passes it on.</doc>
    <param name="rounds" type="u64"/>
    <input name="in" type="u64"/>
    <output name="out" type="u64"/>
    <state name="word" type="u64" init="rng.uniform(1.0, 1e9) as u64"/>
    <phase name="work" lasts="1">
      <timeout>
        <send port="out" value="word"/>
        <do>for _ in 0..rounds { word = (word ^ (word >> 29)).wrapping_mul(0x2545_F491_4F6C_DD1D) | 1; }</do>
      </timeout>
    </phase>
    <on port="in"><do>word ^= msg >> 1;</do></on>
  </atomic>

  <coupled name="Workshop">
    <param name="workers" type="usize" default="64"/>
    <param name="rounds" type="u64" default="12000"/>
    <output name="out" type="u64"/>
    <component name="worker" model="Worker" count="workers"><set name="rounds" value="rounds"/></component>
    <couple each="i in 0..workers" from="worker[i].out" to="worker[(i + 1) % workers].in"/>
    <couple from="worker[0].out" to="out"/>
  </coupled>
</devs>
