<devs version="1" name="ring-transmitters" top="RadioRing" until="5000">
  <include href="ring.xml"/>

  <atomic name="Transmitter">
    <doc>The delay of ring-delayed.xml, as a model.</doc>
    <input name="in" type="u64"/>
    <output name="out" type="u64"/>
    <state name="queue" type="VecDeque&lt;(f64, u64)>"/>
    <phase name="idle">
      <on port="in" to="busy"><do>queue.push_back((now + 0.25, msg));</do></on>
    </phase>
    <phase name="busy" lasts="queue[0].0 - now">
      <on port="in"><do>queue.push_back((now + 0.25, msg));</do></on>
      <timeout if="queue.len() > 1"><send port="out" value="queue[0].1"/><do>queue.pop_front();</do></timeout>
      <timeout to="idle"><send port="out" value="queue[0].1"/><do>queue.pop_front();</do></timeout>
    </phase>
  </atomic>

  <coupled name="RadioRing">
    <param name="n" type="usize" default="1000"/>
    <component name="node" model="Node" count="n"/>
    <component name="radio" model="Transmitter" count="n"/>
    <couple each="i in 0..n" from="node[i].out" to="radio[i].in"/>
    <couple each="i in 0..n" from="radio[i].out" to="node[(i + 1) % n].in"/>
  </coupled>
</devs>
