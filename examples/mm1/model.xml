<devs version="1" name="mm1" top="Queue">
  <struct name="Summary">
    <field name="customers" type="u64"/>
    <field name="mean_time" type="f64"/>
  </struct>

  <atomic name="Arrivals">
    <doc>A Poisson process. Each customer is known by the time of its arrival.</doc>
    <param name="rate" type="f64"/>
    <param name="customers" type="u64"/>
    <output name="out" type="f64"/>
    <state name="sent" type="u64"/>
    <phase name="open" lasts="if customers > sent { rng.exponential(1.0 / rate) } else { inf }">
      <timeout><send port="out" value="now"/><do>sent += 1;</do></timeout>
    </phase>
  </atomic>

  <atomic name="Server">
    <doc>First come, first served, with exponential service times.</doc>
    <param name="rate" type="f64"/>
    <input name="in" type="f64"/>
    <output name="out" type="f64"/>
    <state name="line" type="VecDeque&lt;f64>"/>
    <phase name="idle">
      <on port="in" to="busy"><do>line.push_back(msg);</do></on>
    </phase>
    <phase name="busy" lasts="rng.exponential(1.0 / rate)">
      <on port="in"><do>line.push_back(msg);</do></on>
      <timeout if="line.len() > 1"><send port="out" value="line[0]"/><do>line.pop_front();</do></timeout>
      <timeout to="idle"><send port="out" value="line[0]"/><do>line.pop_front();</do></timeout>
    </phase>
  </atomic>

  <atomic name="Meter">
    <doc>Reports the mean time in the system when the last customer has left.</doc>
    <param name="expected" type="u64"/>
    <input name="in" type="f64"/>
    <output name="summary" type="Summary"/>
    <state name="customers" type="u64"/>
    <state name="total" type="f64"/>
    <phase name="count" lasts="if customers == expected { 0.0 } else { inf }">
      <on port="in" to="count"><do>customers += 1; total += now - msg;</do></on>
      <timeout to="done">
        <send port="summary" value="Summary { customers, mean_time: total / customers.max(1) as f64 }"/>
      </timeout>
    </phase>
    <phase name="done"/>
  </atomic>

  <coupled name="Queue">
    <param name="arrival_rate" type="f64" default="0.5"/>
    <param name="service_rate" type="f64" default="1"/>
    <param name="customers" type="u64" default="200000"/>
    <output name="summary" type="Summary"/>
    <component name="arrivals" model="Arrivals">
      <set name="rate" value="arrival_rate"/>
      <set name="customers" value="customers"/>
    </component>
    <component name="server" model="Server"><set name="rate" value="service_rate"/></component>
    <component name="meter" model="Meter"><set name="expected" value="customers"/></component>
    <couple from="arrivals.out" to="server.in"/>
    <couple from="server.out" to="meter.in"/>
    <couple from="meter.summary" to="summary"/>
  </coupled>
</devs>
